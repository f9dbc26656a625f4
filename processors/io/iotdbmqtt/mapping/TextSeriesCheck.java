package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.rows.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.tsfile.enums.TSDataType;

/**
 * Warns where a message gives a series a word like n/a first and numbers later, since a new series
 * is then TEXT for good. Across messages, only the writer can tell.
 */
final class TextSeriesCheck {
  private TextSeriesCheck() {}

  static void run(RowCollector rows) {
    // By the field's name, and then by the device or table: most fields are never text.
    Map<String, Map<String, String>> words = new HashMap<>();
    for (Row row : rows.added()) {
      List<String> fields = row.shape().fields();
      for (int field = 0; field < fields.size(); field++) {
        TSDataType type = row.type(field);
        if (type == TSDataType.TEXT) {
          words
              .computeIfAbsent(fields.get(field), name -> new HashMap<>(2))
              .putIfAbsent(row.shape().toString(), row.textAt(field));
        } else if (type == TSDataType.DOUBLE && words.containsKey(fields.get(field))) {
          String word = words.getOrDefault(fields.get(field), Map.of()).get(row.shape().toString());
          if (word != null) {
            rows.warn(warning(row.shape() + "." + fields.get(field), word));
            return;
          }
        }
      }
    }
  }

  private static PayloadWarning warning(String series, String word) {
    return new PayloadWarning(
        "text-series",
        "A series gets both text and numbers. If its first value is text, it stores all as text.",
        "List the words that mean no reading in the mapping's option missing, or state the type in"
            + " its option types.",
        "%s gets the text %s before a number. If it is a new series, it is TEXT for good."
            .formatted(Names.cite(series), Names.cite(word)));
  }
}
