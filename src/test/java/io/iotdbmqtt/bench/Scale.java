package io.iotdbmqtt.bench;

import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.bench.Payloads.Format;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What happens with many clients, many devices and a long backlog. */
final class Scale {
  private static final Duration UNTIL_DONE = Duration.ofMinutes(10);

  private final Rig rig;

  Scale(Rig rig) {
    this.rig = rig;
  }

  void clients() throws Exception {
    Payloads payloads = new Payloads(Format.JSON, "many", 1);
    for (String round : List.of("connect", "reconnect")) {
      long start = System.nanoTime();
      try (Load load = new Load(rig.home.mqttPort(), payloads, 10_000, 1, 10_000)) {
        double seconds = (System.nanoTime() - start) / 1e9;
        Load.Sent sent = load.pace(10_000, Duration.ofSeconds(20));
        rig.awaitCountable(sent);
        Benchmark.print(
            "  %-10sall in after %.1f s; all %,d rows counted; to ack: %s; most resident %d MB",
            round,
            seconds,
            sent.rows(),
            Latency.percentiles(load.ackMicros()),
            rig.memoryMb("VmHWM"));
      }
    }
  }

  /** Each client has a user of its own, and five clients share a route. */
  void routesAndUsers() throws Exception {
    String route =
        """
        - route:
            id: area-%1$d
            from:
              uri: mqtt-server:area/%1$d/+
              steps: [{process: {ref: format-json}}, {to: "direct:store"}]
        """;
    rig.stop();
    rig.home.write(
        "routes/areas.yaml",
        IntStream.range(0, 200).mapToObj(route::formatted).collect(Collectors.joining()));
    rig.start();
    IntStream.range(0, 1000).forEach(client -> rig.ordinaryUser("user" + client));
    Payloads payloads =
        new Payloads(Format.JSON, "users", 1)
            .sentBy(client -> "user" + client)
            .sentTo(client -> "area/" + client % 200 + "/d" + client);
    Throughput throughput = new Throughput(rig);
    throughput.turnAbout(List.of(throughput.ours("iotdb-mqtt", payloads, 1000, 1, 1000)));
    Benchmark.print("=> at most %d MB resident", rig.memoryMb("VmHWM"));
    rig.stop();
    Files.delete(rig.home.path().resolve("routes/areas.yaml"));
    rig.start();
  }

  void devices() throws Exception {
    double[] few = new double[4];
    double[] many = new double[4];
    for (int round = 0; round < few.length; round++) {
      few[round] = spreadOver(10_000);
      many[round] = spreadOver(100_000);
    }
    // The first round creates the series.
    Arrays.sort(few, 1, 4);
    Arrays.sort(many, 1, 4);
    printGrowth(few[2], many[2]);
  }

  /** Our CPU µs a message. IoTDB has too little memory to count so many series, so we count. */
  private double spreadOver(int devices) throws Exception {
    Payloads payloads = new Payloads(Format.JSON, "devices" + devices, 1);
    try (Load load = new Load(rig.home.mqttPort(), payloads, 50, 32, devices)) {
      double before = rig.metric("iotdb_mqtt_rows_written_total");
      Duration cpu = rig.ourCpu();
      long start = System.nanoTime();
      long rows = load.flood(UNTIL_DONE, 300_000).rows();
      await()
          .atMost(UNTIL_DONE)
          .pollInterval(Duration.ofMillis(500))
          .until(() -> rig.metric("iotdb_mqtt_rows_written_total") == before + rows);
      double micros = rig.ourCpu().minus(cpu).toNanos() / 1e3 / rows;
      Benchmark.print(
          "  %,7d devices: %,7.0f rows/s; our CPU %.2f µs each",
          devices, rows * 1e9 / (System.nanoTime() - start), micros);
      return micros;
    }
  }

  void backlog() throws Exception {
    buildAndDrain("warm-up", 1_000_000);
    printGrowth(buildAndDrain("run", 500_000), buildAndDrain("run", 5_000_000));
  }

  /** Returns our CPU time for a message, in µs. */
  private double buildAndDrain(String round, int messages) throws Exception {
    rig.settle();
    Payloads payloads = new Payloads(Format.JSON, "backlog", 1);
    Duration cpu = rig.ourCpu();
    try (Load load = new Load(rig.home.mqttPort(), payloads, 50, 32, 50)) {
      rig.signalIoTDB("STOP");
      long start = System.nanoTime();
      Load.Sent sent;
      try {
        sent = load.flood(UNTIL_DONE, messages);
      } finally {
        rig.signalIoTDB("CONT");
      }
      long built = System.nanoTime();
      rig.awaitCountable(sent);
      double micros = rig.ourCpu().minus(cpu).toNanos() / 1e3 / sent.rows();
      Benchmark.print(
          "  %-8s%,10d messages: built up in %.1f s, drained in %.1f s; our CPU %.2f µs each; most resident %d MB",
          round,
          sent.rows(),
          (built - start) / 1e9,
          (System.nanoTime() - built) / 1e9,
          micros,
          rig.memoryMb("VmHWM"));
      return micros;
    }
  }

  private static void printGrowth(double before, double after) {
    Benchmark.print("=> our cost for a message changes by %+.0f%%", 100 * (after / before - 1));
  }
}
