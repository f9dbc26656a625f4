package io.iotdbmqtt.format.json;

import io.iotdbmqtt.format.BuiltInFormatter;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.rows.Model;
import org.apiguardian.api.API;

/**
 * {@code {"device":"root.sg.d1","timestamp":1,"measurements":["s1"],"values":[0.5]}}, the same with
 * {@code timestamps} and a list of value lists, arrays and sequences of both, or a bare value on a
 * topic that is a series path.
 */
@API(status = API.Status.STABLE)
public final class JsonFormatter extends BuiltInFormatter {
  /** Its keys are {@link RawLayoutKey} and packed names, which thus share one bound. */
  private final Layouts<Object> layouts =
      new Layouts<>(
          key -> key instanceof RawLayoutKey names ? names.length() : key.toString().length());

  @Override
  public String getName() {
    return "json";
  }

  @Override
  public Model model() {
    return Model.TREE;
  }

  @Override
  public void read(Payload payload, RowCollector rows) {
    byte[] text = payload.utf8();
    if (!new CommonJsonReader(text, payload, layouts, rows).read()) {
      readAnyForm(text, payload, rows);
    }
  }

  void readAnyForm(byte[] text, Payload payload, RowCollector rows) {
    int first = 0;
    while (first < text.length && Character.isWhitespace(text[first])) {
      first++;
    }
    if (first == text.length) {
      return;
    }
    // A slash opens a comment, which the built-in service allows.
    if (text[first] == '{' || text[first] == '[' || text[first] == '/') {
      new JsonDocumentReader(new JsonObjectReader(payload, layouts, rows), rows).read(text);
    } else {
      ScalarPayloadReader.read(payload, layouts, rows);
    }
  }
}
