package io.iotdbmqtt.format.json;

import com.fasterxml.jackson.core.JsonParser;
import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.NameKey;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** One value, for the series that the topic names. */
final class ScalarPayloadReader {
  /** Other unquoted text, such as "21,5" or "21.5 C", would make a TEXT series by mistake. */
  private static final Pattern WORD = Pattern.compile("\\p{L}[\\p{L}\\p{M}\\p{N}_-]*");

  private ScalarPayloadReader() {}

  static void read(Payload payload, Layouts<Object> layouts, RowCollector rows) {
    String text = payload.text().strip();
    Layout layout =
        layouts.get(keyOfSeries(payload.origin().topic(), text), JsonObjectReader::layout);
    Row row = layout.newRow(payload.receiveTime());
    if (Values.isNumber(text)) {
      Values.setNumber(row, 0, text, null);
    } else if (text.startsWith("\"")) {
      Values.setText(row, 0, unquoted(payload), null);
    } else if (WORD.matcher(text).matches()) {
      Values.setText(row, 0, text, null);
    } else {
      throw new RefusedException(
          Names.cite(text) + " is not JSON, nor a bare number, word or quoted text");
    }
    layout.add(row, rows);
  }

  private static String keyOfSeries(String topic, String text) {
    boolean isPath = topic.regionMatches(true, 0, "root.", 0, 5);
    List<String> nodes = isPath ? Names.nodes(topic) : List.of();
    if (nodes.size() < 3) {
      throw new RefusedException(
          Names.cite(text)
              + " is not a JSON object with a 'device', and the topic is not a series path like"
              + " root.sg.d1.s1");
    }
    NameKey key = new NameKey();
    key.add(nodes.get(nodes.size() - 1));
    key.add(String.join(".", nodes.subList(0, nodes.size() - 1)));
    return key.pack();
  }

  private static String unquoted(Payload payload) {
    try (JsonParser parser = payload.json()) {
      parser.nextToken();
      String text = parser.getText();
      if (parser.nextToken() != null) {
        throw new RefusedException("a bare value must stand alone, but more JSON follows it");
      }
      return text;
    } catch (IOException e) {
      throw JsonParsing.refusal(e);
    }
  }
}
