package io.iotdbmqtt.bench;

import io.iotdbmqtt.bench.Payloads.Format;
import io.iotdbmqtt.bench.Throughput.Clients;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Runs the scenarios that are named, on one IoTDB. {@code ./benchmark} starts it. */
public final class Benchmark {
  private static final Map<String, Scenario> SCENARIOS = new LinkedHashMap<>();

  private interface Run {
    void on(Rig rig) throws Exception;
  }

  private record Scenario(String title, Run run) {}

  static {
    add(
        "rows",
        "50 clients, 32 in flight, 1 row a message",
        rig -> new Throughput(rig).againstBuiltIn(new Clients(50, 32, 50, 1, "root"), false));
    add(
        "bulk",
        "50 clients, 32 in flight, 100 rows a message",
        rig -> new Throughput(rig).againstBuiltIn(new Clients(50, 32, 50, 100, "root"), true));
    add(
        "crowd",
        "1,000 clients, 1 in flight, 1 row a message",
        // Longer turns, since starting and counting 10,000 series costs each turn about a second.
        rig ->
            new Throughput(rig, Duration.ofSeconds(8))
                .againstBuiltIn(new Clients(1000, 1, 1000, 1, "root"), false));
    add(
        "fleet",
        "50 clients with 200 devices each, as an ordinary user",
        rig ->
            new Throughput(rig, Duration.ofSeconds(8))
                .againstBuiltIn(new Clients(50, 32, 10_000, 1, rig.ordinaryUser("plant")), false));
    add(
        "user",
        "line into the table model, as an ordinary user against root",
        rig -> new Throughput(rig).ordinaryUserAgainstRoot());
    add(
        "line",
        "line into the table model, against json",
        rig -> new Throughput(rig).againstJson(Format.LINE, "line"));
    add(
        "mapping",
        "a mapping of flat JSON, against json",
        rig -> new Throughput(rig).againstJson(Format.FLAT, "mapping"));
    add("latency", "1,000 messages a second", rig -> new Latency(rig).run());
    add("flood", "one client's rows beside another's flood", rig -> new Latency(rig).besideFlood());
    add("routes", "200 routes and 1,000 users", rig -> new Scale(rig).routesAndUsers());
    add(
        "fanout",
        "1 publisher and 300 subscribers, beside Mosquitto",
        rig -> new FanOut(rig).run());
    add("clients", "10,000 clients, a message a second each", rig -> new Scale(rig).clients());
    add("devices", "100,000 devices against 10,000", rig -> new Scale(rig).devices());
    add("backlog", "5 million messages while IoTDB hangs", rig -> new Scale(rig).backlog());
    add("kafka", "flat JSON from Kafka, through a mapping", rig -> new KafkaThroughput(rig).run());
    add("page", "the console open in a browser, against closed", rig -> new Page(rig).run());
    add("commands", "start, status and try", rig -> new Commands(rig).run());
    add("soak", "20,000 messages a second for twenty minutes", rig -> new Soak(rig).run());
  }

  private Benchmark() {}

  public static void main(String[] args) throws Exception {
    boolean compares = args.length > 1 && args[0].equals("--baseline");
    List<String> words = List.of(args).subList(compares ? 2 : 0, args.length);
    List<String> names = words.isEmpty() ? List.of("rows") : words;
    if (!SCENARIOS.keySet().containsAll(names)) {
      print("Usage: ./benchmark [--baseline OTHER_CHECKOUT] [SCENARIO...]");
      SCENARIOS.forEach((name, scenario) -> print("  %-10s%s", name, scenario.title));
      System.exit(2);
    }
    try (Rig rig = new Rig(compares ? Path.of(args[1]) : null)) {
      for (String name : names) {
        print("%n%s: %s", name, SCENARIOS.get(name).title);
        SCENARIOS.get(name).run.on(rig);
      }
    }
    System.exit(0);
  }

  static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }

  static void print(String pattern, Object... values) {
    System.out.println(format(pattern, values));
  }

  private static void add(String name, String title, Run run) {
    SCENARIOS.put(name, new Scenario(title, run));
  }
}
