package io.iotdbmqtt.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Iterables;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonParseException;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.RowsLetter;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.support.Text;
import java.time.LocalDate;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/**
 * Rows as the payload of a {@link RowsLetter}: readable for an operator, and exact for a replay.
 */
final class RowsJson {
  private static final Gson GSON = new GsonBuilder().disableHtmlEscaping().create();

  /** Times are in {@code timeUnit}. */
  private record Letter(TimeUnit timeUnit, boolean aligned, List<JsonRow> rows) {}

  private record JsonRow(
      @Nullable String database,
      String target,
      long time,
      @Nullable Map<String, String> tags,
      @Nullable Map<String, String> attributes,
      Map<String, Value> fields) {}

  private record Value(TSDataType type, String value) {}

  private RowsJson() {}

  static Publication letterOf(PendingWrite write, Model model, TimeUnit precision) {
    Letter letter =
        new Letter(
            precision,
            write.options.aligned(),
            write.rows.stream().map(row -> toJson(row, precision)).toList());
    return RowsLetter.of(
        Writer.schemeOf(model), GSON.toJson(letter).getBytes(UTF_8), write.options.user());
  }

  static PendingWrite read(Publication letter) {
    try {
      Letter json = GSON.fromJson(new String(letter.payload(), UTF_8), Letter.class);
      return new PendingWrite(
          json.rows.stream().map(row -> fromJson(row, json.timeUnit)).toList(),
          new WriteOptions(letter.user(), json.aligned));
    } catch (JsonParseException e) {
      throw new RefusedException("The letter's rows cannot be read: " + Text.cause(e));
    }
  }

  private static JsonRow toJson(Row row, TimeUnit precision) {
    Shape shape = row.shape();
    Map<String, Value> fields = new LinkedHashMap<>();
    for (int field = 0; field < shape.fields().size(); field++) {
      TSDataType type = row.type(field);
      if (type != null) {
        fields.put(shape.fields().get(field), new Value(type, textOf(row, field, type)));
      }
    }
    boolean table = shape.model() == Model.TABLE;
    return new JsonRow(
        table ? shape.database() : null,
        shape.target(),
        row.timeIn(precision),
        table ? labels(row, shape.tags(), 0) : null,
        table ? labels(row, shape.attributes(), shape.tags().size()) : null,
        fields);
  }

  private static String textOf(Row row, int field, TSDataType type) {
    return type == TSDataType.BLOB
        ? HexFormat.of().formatHex(row.blobAt(field))
        : String.valueOf(row.valueAt(field));
  }

  private static Map<String, String> labels(Row row, List<String> names, int first) {
    Map<String, String> labels = new LinkedHashMap<>();
    for (int i = 0; i < names.size(); i++) {
      String value = row.label(first + i);
      if (value != null) {
        labels.put(names.get(i), value);
      }
    }
    return labels;
  }

  private static Row fromJson(JsonRow json, TimeUnit unit) {
    Map<String, String> tags = Objects.requireNonNullElse(json.tags, Map.of());
    Map<String, String> attributes = Objects.requireNonNullElse(json.attributes, Map.of());
    List<String> fields = List.copyOf(json.fields.keySet());
    Shape shape =
        json.database == null
            ? Shape.tree(json.target, fields)
            : Shape.table(
                json.database,
                json.target,
                List.copyOf(tags.keySet()),
                List.copyOf(attributes.keySet()),
                fields);
    Row row = new Row(shape, json.time, unit);
    int label = 0;
    for (String value : Iterables.concat(tags.values(), attributes.values())) {
      row.setLabel(label++, value);
    }
    int field = 0;
    for (Value value : json.fields.values()) {
      setValue(row, field++, value.type, value.value);
    }
    return row;
  }

  private static void setValue(Row row, int field, TSDataType type, String text) {
    switch (type) {
      case BOOLEAN -> row.setBoolean(field, Boolean.parseBoolean(text));
      case INT32, INT64, TIMESTAMP -> row.setLong(field, type, Long.parseLong(text));
      case FLOAT -> row.setDouble(field, type, Float.parseFloat(text));
      case DOUBLE -> row.setDouble(field, type, Double.parseDouble(text));
      case DATE -> row.setLong(field, type, LocalDate.parse(text).toEpochDay());
      case BLOB -> row.setBlob(field, HexFormat.of().parseHex(text));
      default -> row.setText(field, type, text);
    }
  }
}
