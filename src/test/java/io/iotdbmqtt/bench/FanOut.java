package io.iotdbmqtt.bench;

import io.iotdbmqtt.testing.Mosquitto;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.HdrHistogram.Histogram;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;

/**
 * One publisher and 300 subscribers, all with QoS 1, on iotdb-mqtt and on Mosquitto in turn. Beside
 * them, 50 clients send 1,000 rows a second to the same broker. Mosquitto keeps nothing on disk.
 */
final class FanOut {
  private static final int SUBSCRIBERS = 300;
  private static final String TOPIC = "fanout";
  private static final Duration ROWS_FOR = Duration.ofSeconds(6);
  private static final String RELAY =
      """
      - route:
          id: fanout
          from:
            uri: mqtt-server:fanout
            steps:
              - stop: {}
      """;

  private final Rig rig;

  FanOut(Rig rig) {
    this.rig = rig;
  }

  void run() throws Exception {
    rig.stop();
    rig.home.write("routes/fanout.yaml", RELAY);
    rig.start();
    try (Mosquitto mosquitto = new Mosquitto("set_tcp_nodelay true")) {
      for (int[] shape : new int[][] {{10, 1_000_000}, {1000, 200}}) {
        Benchmark.print("  %,d messages of %,d bytes", shape[0], shape[1]);
        for (String round : List.of("warm-up", "run", "run")) {
          measure(round, "mosquitto", mosquitto.port(), shape[0], shape[1]);
          rig.awaitCountable(measure(round, "iotdb-mqtt", rig.home.mqttPort(), shape[0], shape[1]));
        }
      }
    }
    Benchmark.print(
        "=> every copy arrived and every row was counted; most resident %d MB",
        rig.memoryMb("VmHWM"));
  }

  private static Load.Sent measure(String round, String name, int port, int messages, int bytes)
      throws Exception {
    ExecutorService background = Executors.newFixedThreadPool(2);
    MqttConnectOptions login = new MqttConnectOptions();
    login.setUserName("root");
    login.setPassword("root".toCharArray());
    login.setMaxInflight(messages);
    try (Load rows = new Load(port, new Payloads(Payloads.Format.JSON, "fanout", 1), 50, 32, 50);
        FanOutSubscribers subscribers = new FanOutSubscribers(port, TOPIC, SUBSCRIBERS);
        MqttClient publisher =
            new MqttClient("tcp://127.0.0.1:" + port, "fanout", new MemoryPersistence())) {
      publisher.connect(login);
      Future<Load.Sent> sending = background.submit(() -> rows.pace(1000, ROWS_FOR));
      long start = System.nanoTime();
      Future<Long> delivered = background.submit(() -> subscribers.receive(messages));
      Histogram ackMicros = new Histogram(3);
      try {
        for (int i = 0; i < messages; i++) {
          long sent = System.nanoTime();
          publisher.publish(TOPIC, new byte[bytes], 1, false);
          ackMicros.recordValue((System.nanoTime() - sent) / 1000);
        }
      } finally {
        publisher.disconnect(0);
      }
      double seconds = (delivered.get() - start) / 1e9;
      Load.Sent sent = sending.get();
      Benchmark.print(
          "    %-8s%-12sall copies in %.2f s (%,.0f a second); its acks: %s; the rows' acks: %s",
          round,
          name,
          seconds,
          messages * SUBSCRIBERS / seconds,
          Latency.percentiles(ackMicros),
          Latency.percentiles(rows.ackMicros()));
      return sent;
    } finally {
      background.shutdownNow();
    }
  }
}
