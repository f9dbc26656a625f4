package io.iotdbmqtt.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.trial.Outcome;
import io.iotdbmqtt.trial.Trial;
import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "try",
    description =
        "Prints the rows that a payload would become. Needs no server and writes nothing."
            + " Exits with 1 if any part is refused.")
final class TryCommand implements Callable<Integer> {
  private static final int MAX_LINE = 5000;

  @Spec private @Nullable CommandSpec command;
  @Mixin private final HomeOptions options = new HomeOptions();

  @Option(names = "--topic", required = true, paramLabel = "T", description = "The topic.")
  private String topic = "";

  @Option(
      names = "--formatter",
      paramLabel = "F",
      description = "Such as json, line or 'json?timeUnit=s'. Default: the home's routes.")
  private @Nullable String formatter;

  @Option(
      names = "--client-id",
      paramLabel = "ID",
      description = "For routes that use the sender's client id. Default: ${DEFAULT-VALUE}.")
  private String clientId = Trial.DEFAULT_CLIENT_ID;

  @Option(names = "--json", description = "Prints one JSON object.")
  private boolean json;

  @Parameters(paramLabel = "FILE", description = "The payload; - is standard input.")
  private String file = "";

  @Override
  public Integer call() throws Exception {
    HomeSettings home = options.read();
    Trial trial = new Trial(home, topic, readPayload(home), clientId);
    Outcome outcome =
        formatter == null ? trial.throughRoutes(null) : trial.withFormatter(formatter);
    PrintWriter out = Objects.requireNonNull(command).commandLine().getOut();
    if (json) {
      out.println(outcome.toJson());
    } else {
      print(outcome, home.settings().get(FormatSettings.TIME_ZONE), out);
    }
    out.flush();
    return outcome.refusal() == null ? 0 : 1;
  }

  /** One byte past the limit is enough to refuse it. */
  private byte[] readPayload(HomeSettings home) {
    long limit = home.settings().get(MqttSettings.MAX_MESSAGE_SIZE);
    try (InputStream in = file.equals("-") ? System.in : new FileInputStream(file)) {
      return new BufferedInputStream(in).readNBytes(Math.toIntExact(limit + 1));
    } catch (IOException e) {
      throw new SetupException("Cannot read the payload: " + e.getMessage(), e);
    }
  }

  private static void print(Outcome outcome, ZoneId zone, PrintWriter out) {
    if (outcome.route() != null) {
      out.println("Route: " + Text.printable(outcome.route()));
    }
    printPoints(outcome, Model.TREE, List.of("Series"), zone, out);
    printPoints(outcome, Model.TABLE, List.of("Table", "Tags", "Attributes", "Field"), zone, out);
    int count = outcome.rows().size();
    out.println(count == 0 ? "No rows." : count + (count == 1 ? " row." : " rows."));
    if (outcome.skipped() > 0) {
      out.println("Records skipped as no reading: " + outcome.skipped());
    }
    for (Outcome.Send send : outcome.heldBack()) {
      out.println(
          Text.printable("Would send to " + send.endpoint() + ": " + send.body(), MAX_LINE));
    }
    outcome
        .warnings()
        .forEach(warning -> out.println("Warning: " + Text.printable(warning, MAX_LINE)));
    if (outcome.refusal() != null) {
      out.println("Refused: " + Text.printable(outcome.refusal(), MAX_LINE));
    }
  }

  /** One line a point, since a row may have hundreds. */
  private static void printPoints(
      Outcome outcome, Model model, List<String> placeHeadings, ZoneId zone, PrintWriter out) {
    List<Row> rows = outcome.rows().stream().filter(row -> row.shape().model() == model).toList();
    if (rows.isEmpty()) {
      return;
    }
    DateTimeFormatter times =
        DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSXXX", Locale.ROOT).withZone(zone);
    TextTable table = new TextTable(line("Time", "Epoch ms", placeHeadings, "Type", "Value"));
    for (Row row : rows) {
      long millis = row.timeIn(MILLISECONDS);
      String time = times.format(Instant.ofEpochMilli(millis));
      for (int field = 0; field < row.shape().fields().size(); field++) {
        TSDataType type = row.type(field);
        if (type != null) {
          Object value = row.valueAt(field);
          String text = value instanceof byte[] ? row.textAt(field) : String.valueOf(value);
          table.add(line(time, Long.toString(millis), place(row, field), type.name(), text));
        }
      }
    }
    table.print(out);
  }

  private static List<String> place(Row row, int field) {
    Shape shape = row.shape();
    String name = shape.fields().get(field);
    return shape.model() == Model.TREE
        ? List.of(shape.target() + "." + name)
        : List.of(
            shape.toString(),
            labels(row, shape.tags(), 0),
            labels(row, shape.attributes(), shape.tags().size()),
            name);
  }

  private static String labels(Row row, List<String> names, int first) {
    StringJoiner pairs = new StringJoiner(", ");
    for (int index = 0; index < names.size(); index++) {
      if (row.label(first + index) != null) {
        pairs.add(names.get(index) + "=" + row.label(first + index));
      }
    }
    return pairs.toString();
  }

  private static List<String> line(
      String time, String millis, List<String> place, String type, String value) {
    List<String> cells = new ArrayList<>(List.of(time, millis));
    cells.addAll(place);
    cells.addAll(List.of(type, value));
    return cells;
  }
}
