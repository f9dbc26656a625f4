package io.iotdbmqtt.bench;

import io.iotdbmqtt.bench.Payloads.Format;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.HdrHistogram.Histogram;
import org.apache.iotdb.isession.SessionDataSet;
import org.apache.iotdb.session.Session;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;

/**
 * Under 1,000 messages a second: the time to each acknowledgement, and the time until a query shows
 * the row of a probe that publishes beside the load.
 */
final class Latency {
  private static final Duration RUN = Duration.ofSeconds(10);
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(2);
  private static final int WARM_UPS = 3;
  private static final int ROUNDS = 5;
  private static final int FLOOD_MESSAGES = 100_000;
  private static final String PROBE =
      "{\"device\":\"root.bench.probe\",\"timestamp\":%d,\"measurements\":[\"s\"],\"values\":[1.5]}";

  private final Rig rig;
  private long probeTime = 1_700_000_000_000L;

  private record Side(String name, int port, Histogram acknowledged, Histogram written) {
    Side(String name, int port) {
      this(name, port, new Histogram(3), new Histogram(3));
    }
  }

  Latency(Rig rig) {
    this.rig = rig;
  }

  /** A turn has only some hundred probes, so the percentiles are taken over all turns. */
  void run() throws Exception {
    List<Side> sides = new ArrayList<>();
    sides.add(new Side("built-in", rig.builtInPort));
    sides.add(new Side("iotdb-mqtt", rig.home.mqttPort()));
    if (rig.baselineHome != null) {
      sides.add(new Side("baseline", rig.baselineHome.mqttPort()));
    }
    for (int round = -WARM_UPS; round < ROUNDS; round++) {
      for (Side side : sides) {
        measure(side, round >= 0);
      }
    }
    sides.forEach(side -> print("all runs", side.name, side.acknowledged, side.written));
  }

  /** The flood is acknowledged faster than IoTDB takes it, so it leaves a long backlog. */
  void besideFlood() throws Exception {
    besideFlood("iotdb-mqtt", rig.home.mqttPort());
    if (rig.baselineHome != null) {
      besideFlood("baseline", rig.baselineHome.mqttPort());
    }
  }

  private void besideFlood(String name, int port) throws Exception {
    ExecutorService background = Executors.newSingleThreadExecutor();
    try (Load load = new Load(port, new Payloads(Format.JSON, "flood", 100), 1, 64, 50)) {
      Future<Load.Sent> flooding =
          background.submit(
              () -> {
                Load.Sent sent = load.flood(RUN, FLOOD_MESSAGES);
                rig.awaitCountable(sent);
                return sent;
              });
      long start = System.nanoTime();
      Histogram written = probe(port, flooding);
      Benchmark.print(
          "  %-12s%,d rows of the flood took %.0f s. The other client's, to written: %s",
          name, flooding.get().rows(), (System.nanoTime() - start) / 1e9, percentiles(written));
    } finally {
      background.shutdown();
    }
  }

  private void measure(Side side, boolean counts) throws Exception {
    int port = side.port;
    ExecutorService background = Executors.newSingleThreadExecutor();
    try (Load load = new Load(port, new Payloads(Format.JSON, "paced", 1), 50, 32, 50)) {
      Future<Load.Sent> sending = background.submit(() -> load.pace(1000, RUN));
      Histogram written = probe(port, sending);
      rig.awaitCountable(sending.get());
      print(counts ? "run" : "warm-up", side.name, load.ackMicros(), written);
      if (counts) {
        side.acknowledged.add(load.ackMicros());
        side.written.add(written);
      }
    } finally {
      background.shutdown();
    }
  }

  private static void print(String round, String name, Histogram acknowledged, Histogram written) {
    Benchmark.print(
        "  %-10s%-12sto ack: %s   to written: %s",
        round, name, percentiles(acknowledged), percentiles(written));
  }

  private Histogram probe(int port, Future<Load.Sent> sending) throws Exception {
    Histogram micros = new Histogram(3);
    MqttConnectOptions options = new MqttConnectOptions();
    options.setUserName("root");
    options.setPassword("root".toCharArray());
    options.setMaxInflight(1000);
    try (MqttAsyncClient client =
            new MqttAsyncClient("tcp://127.0.0.1:" + port, "probe", new MemoryPersistence());
        Session session = new Session("127.0.0.1", rig.iotdb.port())) {
      session.open();
      client.connect(options).waitForCompletion();
      while (!sending.isDone()) {
        byte[] payload = Benchmark.format(PROBE, ++probeTime).getBytes("US-ASCII");
        long start = System.nanoTime();
        client.publish("probe", payload, 1, false);
        do {
          Thread.sleep(1);
        } while (!isVisible(session) && System.nanoTime() - start < LONGEST_WAIT.toNanos());
        micros.recordValue((System.nanoTime() - start) / 1000);
        Thread.sleep(15);
      }
      client.disconnect().waitForCompletion();
    }
    return micros;
  }

  private boolean isVisible(Session session) throws Exception {
    try (SessionDataSet rows =
        session.executeQueryStatement("select s from root.bench.probe where time = " + probeTime)) {
      return rows.hasNext();
    }
  }

  static String percentiles(Histogram micros) {
    return Benchmark.format(
        "p50 %.1f ms, p99 %.1f ms, max %.0f ms",
        micros.getValueAtPercentile(50) / 1e3,
        micros.getValueAtPercentile(99) / 1e3,
        micros.getMaxValue() / 1e3);
  }
}
