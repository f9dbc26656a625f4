package io.iotdbmqtt.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import io.iotdbmqtt.iotdb.Connection;
import io.iotdbmqtt.iotdb.Cursor;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "query", description = "Runs one SQL statement in IoTDB, as iotdb_user.")
final class QueryCommand implements Callable<Integer> {
  private static final Duration TIMEOUT = Duration.ofMinutes(10);

  /** A long answer is printed as several tables, so that it need not fit into memory. */
  private static final int PAGE_ROWS = 10_000;

  private static final CSVFormat CSV = CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get();

  /** Text that a spreadsheet would run. A number with a sign is harmless. */
  private static final Pattern FORMULA = Pattern.compile("[=@\t\r]|[+-](?![\\d.]*$)");

  /** All but the tabs and line ends that a CSV cell can hold. */
  private static final Pattern WITHIN_LINE = Pattern.compile("[^\t\r\n]+|\r(?!\n)");

  private static final Pattern CREATES_DATABASE = Pattern.compile("(?i)\\s*create\\s+database");

  @Mixin private final HomeOptions options = new HomeOptions();
  @Spec private @Nullable CommandSpec command;

  @Parameters(paramLabel = "SQL", description = "Such as \"select * from root.sg.d1\".")
  private String sql = "";

  @Option(names = "--database", paramLabel = "DB", description = "Uses the table model, in DB.")
  private @Nullable String database;

  @Option(names = "--json", description = "Prints one JSON object a row. Times are integers.")
  private boolean json;

  @Option(names = "--csv", description = "Prints CSV with a header. Times are integers.")
  private boolean csv;

  @Override
  public Integer call() throws IOException {
    CommandSpec spec = Objects.requireNonNull(command);
    if (json && csv) {
      throw new ParameterException(spec.commandLine(), "Choose either --json or --csv");
    }
    PrintWriter out = spec.commandLine().getOut();
    Settings settings = HomeOptions.withNodes(options.read());
    ZoneId zone = settings.get(FormatSettings.TIME_ZONE);
    Model model = database == null ? Model.TREE : Model.TABLE;
    try (Connection connection = Connection.toAny(settings, model)) {
      // The database may be the very one that the statement creates.
      if (database != null && !CREATES_DATABASE.matcher(sql).lookingAt()) {
        connection.use(database);
      }
      Cursor cursor = connection.waitAtMost(TIMEOUT).execute(sql.replaceFirst(";\\s*$", ""));
      if (json) {
        printJson(cursor, out);
      } else if (csv) {
        printCsv(cursor, out);
      } else {
        printTable(cursor, out, zone, connection.precision());
      }
      out.flush();
      return 0;
    } catch (IoTDBException e) {
      throw new SetupException(e.getMessage() + advice(e), e);
    }
  }

  private String advice(IoTDBException failure) {
    return switch (failure.kind()) {
      case CONNECTION ->
          failure.isSetupFault() ? "." : ". Start it with ./iotdb-mqtt run, or set iotdb_nodes.";
      case LOGIN -> ". Check iotdb_user and iotdb_password.";
      case CONTENT ->
          database == null && !sql.contains("root") ? ". For the table model, add --database." : "";
      default -> "";
    };
  }

  private static void printJson(Cursor cursor, PrintWriter out) throws IoTDBException, IOException {
    JsonGenerator lines = new JsonFactory().setRootValueSeparator(null).createGenerator(out);
    lines.setCharacterEscapes(new ControlEscapes());
    for (List<@Nullable Object> row = cursor.next(); row != null; row = cursor.next()) {
      lines.writeStartObject();
      for (int column = 0; column < row.size(); column++) {
        lines.writeObjectField(cursor.columns().get(column), row.get(column));
      }
      lines.writeEndObject();
      lines.writeRaw('\n');
    }
    lines.flush();
  }

  private static void printCsv(Cursor cursor, PrintWriter out) throws IoTDBException, IOException {
    List<? extends @Nullable Object> row = cursor.columns();
    for (; row != null && !row.isEmpty(); row = cursor.next()) {
      CSV.printRecord(out, row.stream().map(QueryCommand::defused).toArray());
    }
  }

  private static @Nullable Object defused(@Nullable Object cell) {
    if (!(cell instanceof String text)) {
      return cell;
    }
    String shown =
        WITHIN_LINE
            .matcher(text)
            .replaceAll(
                part -> Matcher.quoteReplacement(Text.printable(part.group(), Integer.MAX_VALUE)));
    return FORMULA.matcher(text).lookingAt() ? "'" + shown : shown;
  }

  private static void printTable(Cursor cursor, PrintWriter out, ZoneId zone, TimeUnit precision)
      throws IoTDBException {
    if (cursor.columns().isEmpty()) {
      out.println("Done.");
      return;
    }
    int digits = (int) Math.log10(precision.convert(1, TimeUnit.SECONDS));
    DateTimeFormatter times =
        DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss." + "S".repeat(digits) + "XXX")
            .withLocale(Locale.ROOT)
            .withZone(zone);
    long count = 0;
    List<List<@Nullable Object>> page = cursor.take(PAGE_ROWS);
    do {
      TextTable table = new TextTable(cursor.columns());
      for (List<@Nullable Object> row : page) {
        for (int column = 0; column < row.size(); column++) {
          if (cursor.isTime(column) && row.get(column) instanceof Long time) {
            row.set(column, times.format(Instant.EPOCH.plus(time, precision.toChronoUnit())));
          }
        }
        table.add(row);
      }
      table.print(out);
      count += page.size();
      page = page.size() < PAGE_ROWS ? List.of() : cursor.take(PAGE_ROWS);
    } while (!page.isEmpty());
    out.println(count == 1 ? "1 row" : count + " rows");
  }

  /** JSON itself escapes only the control characters below the space. */
  private static final class ControlEscapes extends CharacterEscapes {
    private static final long serialVersionUID = 1L;
    private static final int DELETE = 0x7f;

    @Override
    public int[] getEscapeCodesForAscii() {
      int[] codes = standardAsciiEscapesForJSON();
      codes[DELETE] = ESCAPE_STANDARD;
      return codes;
    }

    @Override
    public @Nullable SerializableString getEscapeSequence(int character) {
      String shown = Text.printable(Character.toString(character));
      return shown.length() == 1 ? null : new SerializedString(shown);
    }
  }
}
