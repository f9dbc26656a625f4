package io.iotdbmqtt.mapping.decode;

import com.google.common.base.CharMatcher;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.mapping.decode.CsvPreamble.TableStart;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.stream.Collectors;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apiguardian.api.API;

/** CSV. Each line is a document: an object with a member for each column. */
@API(status = API.Status.INTERNAL)
public final class CsvDecoder implements Decoder {
  private static final Map<String, CSVFormat> USUAL_FORMATS =
      CsvPreamble.USUAL_SEPARATORS.stream().collect(Collectors.toMap(s -> s, CsvDecoder::format));

  /** With the no-break space of spreadsheets, and the byte-order mark of joined files. */
  private static final CharMatcher PADDING = CharMatcher.whitespace().or(CharMatcher.is('\ufeff'));

  private static final CharMatcher DOS_END_OF_FILE = CharMatcher.is('\u001a');

  private record NumberedLine(int number, CSVRecord cells) {}

  private final CsvSettings settings;

  public CsvDecoder(CsvSettings settings) {
    this.settings = settings;
  }

  @Override
  public void decode(DecodeContext message) {
    String text = DOS_END_OF_FILE.trimTrailingFrom(message.payload().text());
    TableStart start = new CsvPreamble(text, settings).find();
    if (start == null) {
      return;
    }
    checkRoom(text, start.separator(), message);
    CSVFormat usual = USUAL_FORMATS.get(start.separator());
    CSVFormat format = usual == null ? format(start.separator()) : usual;
    try (CSVParser lines = CSVParser.parse(text.substring(start.offset()), format)) {
      readTable(lines, start.linesAbove(), message);
    } catch (IOException | UncheckedIOException e) {
      throw new RefusedException("bad CSV: " + Text.printable(Text.cause(e)));
    }
  }

  /** The library holds a whole line, however many cells it has. */
  private static void checkRoom(String text, String separator, DecodeContext message) {
    message.checkRoomFor(CharMatcher.is(separator.charAt(0)).countIn(text) / 2);
  }

  private void readTable(CSVParser lines, int linesAbove, DecodeContext message) {
    List<String> names = settings.columns();
    List<String> header = List.of();
    boolean onlyHeader = false;
    boolean belowHeader = false;
    // The lines just below the header wait until a line of numbers shows whether they are units.
    Queue<NumberedLine> waiting = new ArrayDeque<>();
    try {
      for (CSVRecord line : lines) {
        int width = filledWidth(line);
        if (width == 0) {
          continue;
        }
        if (header.isEmpty() && settings.hasHeader()) {
          Layout.checkWidth(width);
          header = line.toList();
          names = settings.skipHeader() ? names : namesIn(header.subList(0, width));
          onlyHeader = !settings.skipHeader();
          belowHeader = true;
        } else if (!repeats(header, line)) {
          onlyHeader = false;
          belowHeader =
              belowHeader
                  && waiting.size() < CsvUnitLines.MAX_LINES
                  && CsvUnitLines.mayBeUnits(line);
          if (!belowHeader) {
            dropUnitLines(waiting, line, message);
          }
          waiting.add(new NumberedLine(linesAbove + (int) lines.getCurrentLineNumber(), line));
          if (!belowHeader) {
            emitAll(waiting, names, message);
          }
        }
      }
    } finally {
      emitAll(waiting, names, message);
    }
    if (onlyHeader) {
      throw new RefusedException(
          "the CSV has one line, which is taken as its header; if it has none, state the columns");
    }
  }

  private static void dropUnitLines(
      Queue<NumberedLine> lines, CSVRecord firstData, DecodeContext message) {
    for (Iterator<NumberedLine> above = lines.iterator(); above.hasNext(); ) {
      if (CsvUnitLines.areUnitsOf(above.next().cells().toList(), firstData)) {
        above.remove();
        message.rows().skip();
      }
    }
  }

  private static void emitAll(
      Queue<NumberedLine> lines, List<String> names, DecodeContext message) {
    for (NumberedLine line = lines.poll(); line != null; line = lines.poll()) {
      message.rows().enter("line", line.number());
      message.emit(documentOrNull(names, line.cells(), filledWidth(line.cells()), message));
    }
  }

  /** A logger writes its header again whenever it restarts. */
  private static boolean repeats(List<String> header, CSVRecord line) {
    return header.size() > 1
        && header.get(1).equals(line.size() > 1 ? line.get(1) : "")
        && header.equals(line.toList());
  }

  /** A column that an option points at gets the option's spelling. */
  private List<String> namesIn(List<String> filled) {
    List<String> names = new ArrayList<>(filled.size());
    for (String cell : filled) {
      ControlCharacters.refuseIn(cell);
      names.add(PADDING.trimFrom(cell));
    }
    for (String column : settings.pointedAt()) {
      for (int i = 0; i < names.size() && !names.contains(column); i++) {
        if (CsvPreamble.names(names.get(i), column)
            && !settings.pointedAt().contains(names.get(i))) {
          names.set(i, column);
        }
      }
    }
    return names;
  }

  /** Up to the last cell that holds anything, since separators may end a line. */
  private static int filledWidth(CSVRecord line) {
    int width = line.size();
    while (width > 0 && PADDING.matchesAllOf(line.get(width - 1))) {
      width--;
    }
    return width;
  }

  /** A refused line keeps its place among the records, for the option interval. */
  private static PayloadValue documentOrNull(
      List<String> names, CSVRecord line, int filledWidth, DecodeContext message) {
    try {
      if (filledWidth > names.size() || line.size() < names.size()) {
        throw new RefusedException(
            "it has %s values for %s columns%s"
                .formatted(line.size(), names.size(), adviceFor(names, line)));
      }
      PayloadValue document = PayloadValue.empty(Type.OBJECT);
      for (int i = 0; i < names.size(); i++) {
        document.put(names.get(i), cell(line.get(i), message));
      }
      return document;
    } catch (DecodeContext.LimitException e) {
      throw e;
    } catch (RefusedException e) {
      message.countValue(0);
      message.rows().refuse(e);
      return PayloadValue.empty(Type.NULL);
    }
  }

  private static String adviceFor(List<String> names, CSVRecord line) {
    return line.size() > names.size()
        ? "; see the options skipLines, separator and decimalComma"
        : "";
  }

  private static PayloadValue cell(String text, DecodeContext message) {
    if (PADDING.matchesAllOf(text)) {
      return PayloadValue.empty(Type.NULL);
    }
    message.countValue(0);
    ControlCharacters.refuseIn(text);
    // How a file keeps Excel from reading an id as a number.
    boolean formula = text.length() > 2 && text.startsWith("=\"") && text.endsWith("\"");
    return formula
        ? PayloadValue.of(Type.TEXT, text.substring(2, text.length() - 1))
        : PayloadValue.of(Type.WORD, text);
  }

  private static CSVFormat format(String separator) {
    return CSVFormat.DEFAULT
        .builder()
        .setDelimiter(separator)
        .setIgnoreSurroundingSpaces(true)
        .get();
  }
}
