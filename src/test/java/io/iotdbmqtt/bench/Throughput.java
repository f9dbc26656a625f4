package io.iotdbmqtt.bench;

import io.iotdbmqtt.bench.Payloads.Format;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;

/** Rows a second, from the first publish until a query counts every row. */
final class Throughput {
  private static final int WARM_UPS = 3;
  private static final int ROUNDS = 3;

  /** It acknowledges far faster than it writes, so a few seconds' worth would take it minutes. */
  private static final int BUILT_IN_ROWS = 50_000;

  private static final long NO_LIMIT = Long.MAX_VALUE;

  private final Rig rig;
  private final Duration sending;

  /** A run, with the CPU time that each process spent on a row. */
  record Result(
      double rowsPerSecond,
      double ourMicros,
      double iotdbMicros,
      double loadMicros,
      String threads) {
    @Override
    public String toString() {
      return Benchmark.format(
          "%,9.0f rows/s   CPU µs a row: ours %.2f, IoTDB %.2f, load %.2f",
          rowsPerSecond, ourMicros, iotdbMicros, loadMicros);
    }
  }

  record Side(String name, Callable<Result> run) {}

  Throughput(Rig rig) {
    this(rig, Duration.ofSeconds(3));
  }

  Throughput(Rig rig, Duration sending) {
    this.rig = rig;
    this.sending = sending;
  }

  /** What the clients of a comparison do. Each sends for its share of the devices in turn. */
  record Clients(int count, int window, int devices, int rowsAMessage, String user) {
    Payloads payloads(String prefix) {
      String group = prefix + "c" + count + "d" + devices + "r" + rowsAMessage;
      return new Payloads(Format.JSON, group, rowsAMessage).sentBy(client -> user);
    }
  }

  void againstBuiltIn(Clients clients, boolean withCeiling) throws Exception {
    long limit =
        Math.max(BUILT_IN_ROWS / clients.rowsAMessage, (long) clients.count * clients.window);
    List<Side> sides = new ArrayList<>();
    sides.add(side("built-in", rig.builtInPort, clients.payloads("builtin_"), clients, limit));
    sides.add(side("iotdb-mqtt", rig.home.mqttPort(), clients.payloads(""), clients, NO_LIMIT));
    if (rig.baselineHome != null) {
      sides.add(
          side(
              "baseline",
              rig.baselineHome.mqttPort(),
              clients.payloads("base_"),
              clients,
              NO_LIMIT));
    }
    if (withCeiling) {
      sides.add(new Side("client alone", () -> timed(() -> new ClientLoad(rig).flood(sending))));
    }
    List<Result> medians = turnAbout(sides);
    Result ours = medians.get(1);
    Benchmark.print("  threads, CPU µs a row: %s", ours.threads);
    for (int other = 0; other < sides.size(); other++) {
      if (other != 1) {
        double ratio = ours.rowsPerSecond / medians.get(other).rowsPerSecond;
        Benchmark.print("=> %.2f times \"%s\"", ratio, sides.get(other).name);
      }
    }
  }

  void ordinaryUserAgainstRoot() throws Exception {
    String user = rig.ordinaryUser("plant");
    Payloads ordinary = new Payloads(Format.LINE, "of_user", 1).sentBy(client -> user);
    List<Result> medians =
        turnAbout(
            List.of(
                ours("root", new Payloads(Format.LINE, "of_root", 1), 50, 32, 50),
                ours("ordinary user", ordinary, 50, 32, 50)));
    Benchmark.print(
        "=> %.2f times root", medians.get(1).rowsPerSecond / medians.get(0).rowsPerSecond);
  }

  void againstJson(Format format, String name) throws Exception {
    List<Result> medians =
        turnAbout(
            List.of(
                ours("json", new Payloads(Format.JSON, "c50r1", 1), 50, 32, 50),
                ours(name, new Payloads(format, name, 1), 50, 32, 50)));
    Benchmark.print(
        "=> %.0f%% of json", 100 * medians.get(1).rowsPerSecond / medians.get(0).rowsPerSecond);
  }

  Side ours(String name, Payloads payloads, int clients, int window, int devices) {
    return new Side(
        name, () -> flood(rig.home.mqttPort(), payloads, clients, window, devices, NO_LIMIT));
  }

  private Side side(String name, int port, Payloads payloads, Clients clients, long maxMessages) {
    return new Side(
        name,
        () -> flood(port, payloads, clients.count, clients.window, clients.devices, maxMessages));
  }

  /** Runs the sides in turn, and prints and returns the median run of each. */
  List<Result> turnAbout(List<Side> sides) throws Exception {
    List<List<Result>> runs = sides.stream().<List<Result>>map(side -> new ArrayList<>()).toList();
    for (int round = -WARM_UPS; round < ROUNDS; round++) {
      for (int side = 0; side < sides.size(); side++) {
        rig.settle();
        Result result = sides.get(side).run.call();
        Benchmark.print(
            "  %-8s%-16s%s", round < 0 ? "warm-up" : "run", sides.get(side).name, result);
        if (round >= 0) {
          runs.get(side).add(result);
        }
      }
    }
    List<Result> medians = new ArrayList<>();
    for (int side = 0; side < sides.size(); side++) {
      runs.get(side).sort(Comparator.comparingDouble(Result::rowsPerSecond));
      medians.add(runs.get(side).get(ROUNDS / 2));
      Benchmark.print("  %-8s%-16s%s", "median", sides.get(side).name, medians.get(side));
    }
    return medians;
  }

  private Result flood(
      int port, Payloads payloads, int clients, int window, int devices, long maxMessages)
      throws Exception {
    try (Load load = new Load(port, payloads, clients, window, devices)) {
      return timed(() -> load.flood(sending, maxMessages));
    }
  }

  private Result timed(Callable<Load.Sent> run) throws Exception {
    long self = ProcessHandle.current().pid();
    Duration ours = rig.ourCpu();
    Duration iotdb = rig.iotdbCpu();
    Duration load = Rig.cpu(self);
    long server = rig.server().process().pid();
    ThreadTimes threads = ThreadTimes.of(server);
    long start = System.nanoTime();
    Load.Sent sent = run.call();
    rig.awaitCountable(sent);
    double seconds = (System.nanoTime() - start) / 1e9;
    double perRow = 1000.0 * sent.rows();
    return new Result(
        sent.rows() / seconds,
        rig.ourCpu().minus(ours).toNanos() / perRow,
        rig.iotdbCpu().minus(iotdb).toNanos() / perRow,
        Rig.cpu(self).minus(load).toNanos() / perRow,
        ThreadTimes.of(server).since(threads, sent.rows()));
  }
}
