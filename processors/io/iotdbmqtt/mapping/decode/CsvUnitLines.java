package io.iotdbmqtt.mapping.decode;

import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVRecord;

/** Recognises the lines of units, such as {@code ,kWh,V}, that loggers write below the header. */
final class CsvUnitLines {
  /** Some loggers add a line that says how each column is sampled. */
  static final int MAX_LINES = 3;

  private static final Pattern NUMBER_OR_TIME = Pattern.compile("[-+]?\\d[-+\\d.,:/ TZeE]*");

  /** A reading that failed is a record, and keeps its place for the option interval. */
  private static final Pattern NO_READING = Pattern.compile("(?i)#?n/?a|nan|null|none|err(or)?");

  private CsvUnitLines() {}

  /** Whether it has several cells, and none is a number, a time or a failed reading. */
  static boolean mayBeUnits(CSVRecord line) {
    for (String cell : line) {
      if (isValue(cell)) {
        return false;
      }
    }
    return line.size() > 1;
  }

  /** Whether each of its words stands above a number, a time or a failed reading. */
  static boolean areUnitsOf(List<String> words, CSVRecord data) {
    for (int i = 0; i < words.size(); i++) {
      if (!words.get(i).isBlank() && (i >= data.size() || !isValue(data.get(i)))) {
        return false;
      }
    }
    return true;
  }

  private static boolean isValue(String cell) {
    return NUMBER_OR_TIME.matcher(cell).matches() || NO_READING.matcher(cell).matches();
  }
}
