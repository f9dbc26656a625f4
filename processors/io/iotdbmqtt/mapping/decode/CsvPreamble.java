package io.iotdbmqtt.mapping.decode;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds where the table starts in a CSV payload, below the titles, comments and empty rows that
 * loggers and spreadsheets put above it, and tells its separator. It looks at single lines, and
 * leaves exact parsing to {@link CsvDecoder}.
 */
final class CsvPreamble {
  /** In this order, because a comma may be part of a number, and a semicolon of a text. */
  static final List<String> USUAL_SEPARATORS = List.of("\t", ";", ",", "|");

  private static final int MAX_LINES = 100;
  private static final int MAX_CELLS = 10_001;
  private static final Pattern EXCEL_SEPARATOR = Pattern.compile("(?i)\"?sep=(.)\"?[,;\\s]*");
  private static final Pattern NUMBER_OR_TIME = Pattern.compile("[-+]?\\d[-\\d.,:/TZ+ ]*");

  /**
   * @param offset of the header, or of the first record if there is no header
   * @param linesAbove how many lines come before that
   */
  record TableStart(int offset, int linesAbove, String separator) {}

  private record Line(int offset, int linesAbove, String text) {
    boolean isComment() {
      return text.startsWith("#") || text.startsWith("\"#");
    }
  }

  private final CsvSettings settings;
  private final String text;
  private final List<Line> lines = new ArrayList<>();
  private @Nullable String separator;
  private int offset;
  private int linesRead;

  CsvPreamble(String text, CsvSettings settings) {
    this.text = text;
    this.settings = settings;
    separator = settings.separator();
  }

  /** Null if the payload has nothing but empty rows and comments. */
  @Nullable TableStart find() {
    Line start = settings.columns().isEmpty() ? lineWithPointedColumns() : null;
    for (int i = 0; start == null; i++) {
      Line line = line(i);
      if (line == null) {
        return null;
      }
      start = i < MAX_LINES && liesAboveTable(line, i) ? null : line;
    }
    return new TableStart(start.offset(), start.linesAbove(), separatorOf(start));
  }

  /** The first line that has all of them, or else the first that has most. */
  private @Nullable Line lineWithPointedColumns() {
    Line best = null;
    int most = 0;
    for (int i = 0; i < MAX_LINES && most < settings.pointedAt().size(); i++) {
      Line line = line(i);
      if (line == null) {
        break;
      }
      int found = pointedAmong(cells(line));
      if (found > most && !isNote(line, i)) {
        best = line;
        most = found;
      }
    }
    return best;
  }

  /** A line like "Meter,m1" or "# time, local" above a header that names that column again. */
  private boolean isNote(Line line, int index) {
    Line next = line(index + 1);
    return next != null
        && pointedAmong(cells(next)) >= pointedAmong(cells(line))
        && (line.isComment() || filled(next) > filled(line));
  }

  private int pointedAmong(List<String> cells) {
    int found = 0;
    for (String column : settings.pointedAt()) {
      found += cells.stream().anyMatch(cell -> names(cell, column)) ? 1 : 0;
    }
    return found;
  }

  /** In any letter case, and after the # with which some programs mark a header. */
  static boolean names(String cell, String column) {
    return cell.equalsIgnoreCase(column)
        || (cell.startsWith("#") && cell.substring(1).strip().equalsIgnoreCase(column));
  }

  private boolean liesAboveTable(Line line, int index) {
    if (!settings.hasHeader()) {
      return line.isComment() && !(cells(line).size() == settings.columns().size() && isData(line));
    }
    Line next = line(index + 1);
    if (line.isComment()) {
      return next == null
          || next.isComment()
          || !isData(next)
          || cells(next).size() != cells(line).size();
    }
    return filled(line) == 1 && isTitleAboveHeader(index);
  }

  /** Whether lines of one cell lead down to a wider one that could be the header. */
  private boolean isTitleAboveHeader(int index) {
    for (int i = index + 1; i < MAX_LINES; i++) {
      Line line = line(i);
      if (line == null || isData(line) && filled(line) > 1) {
        return false;
      }
      if (filled(line) > 1) {
        return line(i + 1) != null;
      }
    }
    return false;
  }

  private boolean isData(Line line) {
    return cells(line).stream().anyMatch(cell -> NUMBER_OR_TIME.matcher(cell).matches());
  }

  private long filled(Line line) {
    return cells(line).stream().filter(cell -> !cell.isEmpty()).count();
  }

  /** Of the lines that hold anything, read on demand. */
  private @Nullable Line line(int index) {
    while (lines.size() <= index && offset < text.length()) {
      int from = offset;
      int end = from;
      while (end < text.length() && text.charAt(end) != '\n' && text.charAt(end) != '\r') {
        end++;
      }
      offset = end + (text.startsWith("\r\n", end) ? 2 : 1);
      if (++linesRead > settings.skipLines() && !isEmptyRow(from, end)) {
        add(new Line(from, linesRead - 1, text.substring(from, end)));
      }
    }
    return index < lines.size() ? lines.get(index) : null;
  }

  private void add(Line line) {
    Matcher excel = lines.isEmpty() ? EXCEL_SEPARATOR.matcher(line.text()) : null;
    if (excel == null || !excel.matches() || excel.group(1).equals("\"")) {
      lines.add(line);
    } else if (settings.separator() == null) {
      separator = excel.group(1);
    }
  }

  private boolean isEmptyRow(int from, int to) {
    String stated = separator == null ? "" : separator;
    for (int at = from; at < to; at++) {
      char c = text.charAt(at);
      if (" \t,;|\"".indexOf(c) < 0 && stated.indexOf(c) < 0) {
        return false;
      }
    }
    return true;
  }

  /** The first usual one that is in the line outside quotes, unless another shows more columns. */
  private String separatorOf(Line line) {
    if (separator != null) {
      return separator;
    }
    // With no header and no quotes to tell them apart, every comma is then a decimal comma.
    boolean noComma =
        settings.decimalComma() && !settings.hasHeader() && !line.text().contains("\"");
    String best = settings.decimalComma() ? ";" : ",";
    int most = -1;
    for (String candidate : USUAL_SEPARATORS) {
      if (line.text().contains(candidate) && !(noComma && candidate.equals(","))) {
        List<String> cells = cells(line.text(), candidate);
        int found = cells.size() > 1 && settings.columns().size() != 1 ? pointedAmong(cells) : -1;
        if (found > most || (cells.size() > 1 && most < 0 && !candidate.equals("|"))) {
          best = candidate;
          most = Math.max(found, 0);
        }
      }
    }
    return best;
  }

  private List<String> cells(Line line) {
    return cells(line.text(), separatorOf(line));
  }

  private static List<String> cells(String line, String separator) {
    List<String> cells = new ArrayList<>();
    boolean quoted = false;
    int from = 0;
    for (int at = 0; at <= line.length() && cells.size() < MAX_CELLS; at++) {
      if (at == line.length() || (!quoted && line.startsWith(separator, at))) {
        cells.add(line.substring(from, at).replace("\"", "").strip());
        from = at + separator.length();
        at = from - 1;
      } else if (line.charAt(at) == '"') {
        quoted = !quoted;
      }
    }
    return cells;
  }
}
