package io.iotdbmqtt.cli;

import io.iotdbmqtt.support.Text;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Help.Ansi;

/** A table for people, in aligned columns. Cells are made printable, and null is left empty. */
final class TextTable {
  private static final String GAP = "  ";
  private static final Pattern COMBINING = Pattern.compile("\\p{Mn}");
  private static final int MAX_CELL = 2000;

  /** A longer cell pushes the rest of its own row aside, rather than every row. */
  private static final int MAX_WIDTH = 100;

  private final List<List<String>> lines = new ArrayList<>();
  private final int[] widths;

  TextTable(List<String> headings) {
    widths = new int[headings.size()];
    add(headings);
  }

  /** One cell for each heading. */
  TextTable add(List<? extends @Nullable Object> cells) {
    List<String> line = new ArrayList<>();
    for (Object cell : cells) {
      String text = cell == null ? "" : Text.printable(cell.toString(), MAX_CELL);
      widths[line.size()] = Math.max(widths[line.size()], Math.min(MAX_WIDTH, width(text)));
      line.add(text);
    }
    lines.add(line);
    return this;
  }

  void print(PrintWriter out) {
    out.println(aligned(lines.get(0)));
    out.println(IntStream.of(widths).mapToObj("-"::repeat).collect(Collectors.joining(GAP)));
    lines.stream().skip(1).map(this::aligned).forEach(out::println);
    out.flush();
  }

  /** picocli's own table would pad by characters, and so push a line with wide ones out of line. */
  private String aligned(List<String> cells) {
    StringBuilder line = new StringBuilder();
    for (int column = 0; column < cells.size(); column++) {
      String cell = cells.get(column);
      line.append(cell).append(" ".repeat(Math.max(0, widths[column] - width(cell)))).append(GAP);
    }
    return line.toString().stripTrailing();
  }

  /** A terminal gives East Asian characters two places, and a combining accent none. */
  private static int width(String text) {
    // picocli would take "@|" for the start of its markup.
    String spacing = COMBINING.matcher(text).replaceAll("").replace('@', '_');
    return Ansi.OFF.text(spacing).getCJKAdjustedLength();
  }
}
