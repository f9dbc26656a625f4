package io.iotdbmqtt.trial;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What a payload would become.
 *
 * @param route the id of the route that took it; null if none did, or no route was asked
 * @param rows those that would reach a writer, with the types that new series would get
 * @param refusal the reason of the dead letter that it would leave
 * @param heldBack what the route would have sent elsewhere
 * @param warnings about what is stored, but probably not as it was meant
 * @param skipped how many records were no reading, by a mapping's where for example
 */
@API(status = API.Status.INTERNAL)
public record Outcome(
    @Nullable String route,
    List<Row> rows,
    @Nullable String refusal,
    List<Send> heldBack,
    List<String> warnings,
    long skipped) {

  /** For rows that a Processor of the user's made, and that no option can change. */
  private static final String EPOCH_SECONDS =
      "A time looks like epoch seconds, but is stored as given, in 1970."
          + " The Java code that makes the messages must multiply it by 1000.";

  public Outcome(
      @Nullable String route, List<Row> rows, @Nullable String refusal, List<Send> heldBack) {
    this(route, rows, refusal, heldBack, texts(List.of(), rows), 0);
  }

  /**
   * One message for an endpoint with an outside effect.
   *
   * @param endpoint with its secrets masked
   */
  @API(status = API.Status.INTERNAL)
  public record Send(String endpoint, String body) {}

  static List<String> texts(List<PayloadWarning> warnings, List<Row> rows) {
    List<String> texts = new ArrayList<>(warnings.stream().map(PayloadWarning::text).toList());
    if (warnings.stream().noneMatch(warning -> warning.key().equals(PayloadWarning.TIME_UNIT))
        && rows.stream().anyMatch(Row::timeLooksLikeSeconds)) {
      texts.add(EPOCH_SECONDS);
    }
    return List.copyOf(texts);
  }

  /** One object on one line. Times are in milliseconds, IoTDB's default precision. */
  public String toJson() {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = new JsonFactory().createGenerator(text)) {
      json.writeStartObject();
      if (route != null) {
        json.writeStringField("route", route);
      }
      json.writeArrayFieldStart("rows");
      for (Row row : rows) {
        writeRow(row, json);
      }
      json.writeEndArray();
      if (refusal != null) {
        json.writeStringField("refused", refusal);
      }
      writeNotes(json);
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  private void writeNotes(JsonGenerator json) throws IOException {
    if (skipped > 0) {
      json.writeNumberField("skipped", skipped);
    }
    if (!warnings.isEmpty()) {
      json.writeFieldName("warnings");
      json.writeArray(warnings.toArray(String[]::new), 0, warnings.size());
    }
    if (!heldBack.isEmpty()) {
      json.writeArrayFieldStart("heldBack");
      for (Send send : heldBack) {
        json.writeStartObject();
        json.writeStringField("endpoint", send.endpoint());
        json.writeStringField("body", send.body());
        json.writeEndObject();
      }
      json.writeEndArray();
    }
  }

  private static void writeRow(Row row, JsonGenerator json) throws IOException {
    Shape shape = row.shape();
    json.writeStartObject();
    if (shape.model() == Model.TREE) {
      json.writeStringField("device", shape.target());
    } else {
      json.writeStringField("database", shape.database());
      json.writeStringField("table", shape.target());
      writeLabels("tags", shape.tags(), 0, row, json);
      writeLabels("attributes", shape.attributes(), shape.tags().size(), row, json);
    }
    json.writeNumberField("time", row.timeIn(MILLISECONDS));
    json.writeObjectFieldStart("fields");
    for (int field = 0; field < shape.fields().size(); field++) {
      Object value = row.valueAt(field);
      if (value != null) {
        boolean literal = value instanceof Number || value instanceof Boolean;
        json.writePOJOField(shape.fields().get(field), literal ? value : row.textAt(field));
      }
    }
    json.writeEndObject();
    json.writeObjectFieldStart("types");
    for (int field = 0; field < shape.fields().size(); field++) {
      TSDataType type = row.type(field);
      if (type != null) {
        json.writeStringField(shape.fields().get(field), type.name());
      }
    }
    json.writeEndObject();
    json.writeEndObject();
  }

  private static void writeLabels(
      String key, List<String> names, int first, Row row, JsonGenerator json) throws IOException {
    json.writeObjectFieldStart(key);
    for (int index = 0; index < names.size(); index++) {
      String value = row.label(first + index);
      if (value != null) {
        json.writeStringField(names.get(index), value);
      }
    }
    json.writeEndObject();
  }
}
