package io.iotdbmqtt.bench;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.apache.commons.io.IOUtils;

/** One stock IoTDB with its MQTT service on, and iotdb-mqtt with its shipped defaults beside it. */
final class Rig implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofMinutes(5);
  private static final String ROUTES =
      """
      - route:
          id: lines
          from:
            uri: mqtt-server:lines/+
            steps:
              - process: {ref: format-line}
              - to: direct:store
      - route:
          id: flat
          from:
            uri: mqtt-server:flat/+/+
            steps:
              - to:
                  uri: mapping:json
                  parameters:
                    device: root.bench.{topic[1]}.{topic[2]}
                    time: /ts
              - to: direct:store
      """;

  final int builtInPort = Ports.free();
  final TestIoTDB iotdb;
  final TestHome home;

  /** The home of another checkout to compare with, or null. */
  final TestHome baselineHome;

  private final Launched baseline;
  private final Set<String> users = new HashSet<>();
  private Launched server;

  Rig(Path baselineCheckout) {
    Map<String, String> mqtt =
        Map.of(
            "enable_mqtt_service", "true",
            "mqtt_host", "127.0.0.1",
            "mqtt_port", String.valueOf(builtInPort));
    iotdb = new TestIoTDB(mqtt).heap(8L << 30).start();
    // An ordinary user may not create it.
    iotdb.execute("create database root.bench");
    home = new TestHome(iotdb).write("routes/bench.yaml", ROUTES).withShippedJvm();
    start();
    baselineHome =
        baselineCheckout == null
            ? null
            : new TestHome(iotdb)
                .write("routes/bench.yaml", ROUTES)
                .withShippedJvm()
                .launchedFrom(baselineCheckout);
    baseline = baselineHome == null ? null : baselineHome.run();
  }

  static String passwordOf(String user) {
    return user.equals("root") ? "root" : "bench-secret";
  }

  /** Creates a user who may only write the benchmarks' devices, and returns its name. */
  String ordinaryUser(String name) {
    if (users.add(name)) {
      iotdb.execute(
          "create user %s '%s'".formatted(name, passwordOf(name)),
          "grant write on root.bench.** to user " + name);
    }
    return name;
  }

  void start() {
    server = home.run();
  }

  void stop() {
    server.stop();
  }

  Launched server() {
    return server;
  }

  void signalIoTDB(String signal) throws IOException, InterruptedException {
    new ProcessBuilder("sh", "-c", "kill -" + signal + " " + iotdb.pid()).start().waitFor();
  }

  /** The sum over all labels. */
  double metric(String name) throws IOException {
    URI address = URI.create("http://127.0.0.1:" + home.port("http_port") + "/metrics");
    return IOUtils.toString(address, StandardCharsets.UTF_8)
        .lines()
        .filter(line -> line.startsWith(name))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .filter(Double::isFinite)
        .sum();
  }

  /** With that of the baseline. The one that is not under load takes next to none. */
  Duration ourCpu() {
    Duration own = cpu(server.process().pid());
    return baseline == null ? own : own.plus(cpu(baseline.process().pid()));
  }

  Duration iotdbCpu() {
    return cpu(iotdb.pid());
  }

  static Duration cpu(long pid) {
    return ProcessHandle.of(pid).orElseThrow().info().totalCpuDuration().orElseThrow();
  }

  /** A line of our process's status in MB, such as VmHWM, the most that was ever resident. */
  long memoryMb(String key) throws IOException {
    Path status = Path.of("/proc", String.valueOf(server.process().pid()), "status");
    return Files.readAllLines(status).stream()
        .filter(line -> line.startsWith(key))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024)
        .sum();
  }

  /** Lets IoTDB finish the last run's flushing, so that the next run does not pay for it. */
  void settle() throws InterruptedException {
    iotdb.execute("flush");
    for (int tries = 0; tries < 60; tries++) {
      Duration before = iotdbCpu().plus(ourCpu());
      Thread.sleep(250);
      if (iotdbCpu().plus(ourCpu()).minus(before).toMillis() < 50) {
        return;
      }
    }
  }

  /** Counting is costly, so it starts only once the last row sent can be seen. */
  void awaitCountable(Load.Sent sent) throws InterruptedException {
    String group = sent.payloads().group();
    if (sent.payloads().format() == Payloads.Format.LINE) {
      String from = "select count(s9) as n from lines." + group + " where time >= ";
      await(() -> count(from + sent.lastTime() + " and id = 'd" + sent.lastDevice() + "'") > 0);
      await(() -> count(from + sent.firstTime()) == sent.rows());
      return;
    }
    String devices = "root.bench." + group;
    String last = "select last s9 from %s.d%s where time >= %s";
    await(
        () -> !iotdb.query(last.formatted(devices, sent.lastDevice(), sent.lastTime())).isEmpty());
    // IoTDB has not the memory to count thousands of devices in one query.
    List<String> parts =
        sent.devices() > 1000
            ? IntStream.range(0, 10).mapToObj(digit -> ".d" + digit + "*").toList()
            : List.of(".*");
    await(
        () ->
            parts.stream()
                    .mapToLong(
                        part ->
                            iotdb.countPoints(
                                devices + part + " where time >= " + sent.firstTime(), "s9"))
                    .sum()
                == sent.rows());
  }

  private long count(String sql) {
    List<Map<String, Object>> rows = iotdb.queryTables(sql);
    return rows.isEmpty() ? 0 : (Long) rows.get(0).getOrDefault("n", 0L);
  }

  private static void await(BooleanSupplier condition) throws InterruptedException {
    long giveUp = System.nanoTime() + TIMEOUT.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() > giveUp) {
        throw new IllegalStateException("Not every row arrived within " + TIMEOUT);
      }
      Thread.sleep(50);
    }
  }

  @Override
  public void close() {
    server.close();
    if (baseline != null) {
      baseline.close();
    }
    iotdb.close();
  }
}
