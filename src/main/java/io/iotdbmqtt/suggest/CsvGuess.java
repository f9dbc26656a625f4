package io.iotdbmqtt.suggest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;

/** Guesses the separator and the header of CSV. */
final class CsvGuess {
  /** In this order, because a comma may be part of a number. */
  private static final List<String> SEPARATORS = List.of("\t", ";", "|", ",");

  private static final Map<String, String> NAMES =
      Map.of("\t", "tabs", ";", "semicolons", "|", "bars", ",", "commas");
  private static final int MAX_LINES = 200;
  private static final int MAX_COLUMNS = 10_000;

  private CsvGuess() {}

  /** An object for each line of values; none if the text is no CSV. */
  static List<JsonNode> lines(String text, RouteDraft draft) {
    List<String> lines = text.lines().limit(MAX_LINES).toList();
    for (String separator : SEPARATORS) {
      List<List<String>> rows = lines.stream().map(line -> cells(line, separator)).toList();
      int width = rows.stream().mapToInt(CsvGuess::filled).max().orElse(0);
      long wide = rows.stream().filter(row -> row.size() > 1).count();
      boolean isOneNumber = lines.size() == 1 && text.matches("-?\\d+,\\d+");
      if (width > 1 && width <= MAX_COLUMNS && wide * 2 >= usedLines(lines) && !isOneNumber) {
        draft.useMapping("csv", "The payload is CSV, with a record in each line.");
        draft.option(
            "separator",
            separator.equals("\t") ? "tab" : separator,
            "The cells are separated by " + NAMES.get(separator) + ".");
        return records(lines, rows, width, draft);
      }
    }
    return List.of();
  }

  private static List<JsonNode> records(
      List<String> lines, List<List<String>> rows, int width, RouteDraft draft) {
    int first = 0;
    while (first < rows.size() - 1 && !isTableRow(lines.get(first), rows.get(first), width)) {
      first++;
    }
    if (first > 0) {
      draft.option("skipLines", Integer.toString(first), "The lines above the table are no data.");
    }
    List<String> names = rows.get(first);
    if (rows.size() - first > 1 && names.stream().noneMatch(CsvGuess::isValue)) {
      first++;
    } else {
      names = IntStream.rangeClosed(1, names.size()).mapToObj(n -> "column" + n).toList();
      draft.option(
          "columns", String.join(", ", names), "There is no header. Give the columns their names.");
    }
    List<JsonNode> records = new ArrayList<>();
    for (List<String> row : readings(rows.subList(first, rows.size()), names.size())) {
      ObjectNode record = JsonNodeFactory.instance.objectNode();
      for (int column = 0; column < Math.min(names.size(), row.size()); column++) {
        if (!row.get(column).isEmpty()) {
          record.put(names.get(column), row.get(column));
        }
      }
      if (!record.isEmpty()) {
        records.add(record);
      }
    }
    return records;
  }

  /** Without broken lines, units and totals, which would hide the columns' types. */
  private static List<List<String>> readings(List<List<String>> rows, int width) {
    List<List<String>> readings =
        rows.stream()
            .filter(row -> row.size() >= width && row.stream().anyMatch(CsvGuess::isValue))
            .filter(row -> !row.get(0).matches("(?i)(total|sum|summe|gesamt|合计)s?:?"))
            .toList();
    return readings.isEmpty() ? rows : readings;
  }

  /** A title may be padded with separators, but fills few cells. */
  private static boolean isTableRow(String line, List<String> row, int width) {
    return !line.startsWith("#")
        && !line.startsWith("sep=")
        && row.size() >= width
        && filled(row) > Math.max(1, width / 2);
  }

  private static boolean isValue(String cell) {
    return cell.matches("[-+]?\\d[-+\\d.,:/ TZeE]*");
  }

  private static long usedLines(List<String> lines) {
    return lines.stream().filter(line -> !line.isBlank() && !line.startsWith("#")).count();
  }

  private static int filled(List<String> row) {
    return (int) row.stream().filter(cell -> !cell.isEmpty()).count();
  }

  private static List<String> cells(String line, String separator) {
    CSVFormat format =
        CSVFormat.DEFAULT.builder().setDelimiter(separator).setIgnoreSurroundingSpaces(true).get();
    try (CSVParser parser = CSVParser.parse(line, format)) {
      return parser.stream().findFirst().map(record -> record.toList()).orElse(List.of());
    } catch (IOException | UncheckedIOException notWithThisSeparator) {
      return List.of();
    }
  }
}
