package io.iotdbmqtt.writer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.support.Threads;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.eclipse.paho.client.mqttv3.MqttException;

/**
 * Devices that publish numbered rows to both models until stopped, connect again when they are cut
 * off, and count what was acknowledged. Each message also overwrites one point, to show the order.
 */
final class Fleet implements AutoCloseable {
  static final Duration TIMEOUT = Duration.ofMinutes(2);
  private static final int DEVICES = 4;
  private static final String LINE_ROUTE =
      """
      - route:
          id: lines
          from:
            uri: mqtt-server:fleet/lines
            steps:
              - process: {ref: format-line}
              - to: direct:store
      """;

  private final TestHome home;
  private final String name;
  private final String topic;
  private final String user;
  private final long pauseMillis;
  private final AtomicIntegerArray acknowledged = new AtomicIntegerArray(DEVICES);
  private final List<Thread> threads;
  private volatile boolean stopped;

  Fleet(TestHome home, String name, Duration pause) {
    this(home, name, pause, "t", "root");
  }

  /** The topic is that of the tree model's rows. The user's password is its name. */
  Fleet(TestHome home, String name, Duration pause, String topic, String user) {
    this.topic = topic;
    this.user = user;
    this.home = home;
    this.name = name;
    pauseMillis = pause.toMillis();
    threads =
        IntStream.range(0, DEVICES)
            .mapToObj(device -> Threads.start("device", () -> publish(device)))
            .toList();
  }

  static TestHome home(String nodes) {
    return new TestHome().set("iotdb_nodes", nodes).write("routes/lines.yaml", LINE_ROUTE);
  }

  private void publish(int device) throws InterruptedException {
    while (!stopped) {
      try (Device client = new Device(home.mqttPort(), name + device, user, user)) {
        while (!stopped) {
          int time = acknowledged.get(device) + 1;
          client.publish(
              topic,
              """
              [{"device":"%1$s","timestamp":%2$d,"measurements":["s"],"values":[1.5]},
               {"device":"%1$s","timestamp":0,"measurements":["newest"],"values":[%2$d]}]\
              """
                  .formatted(path(device), time));
          client.publish("fleet/lines", "%s,id=d%d n=x%d s=1.5 %3$d".formatted(name, device, time));
          acknowledged.set(device, time);
          Thread.sleep(pauseMillis);
        }
      } catch (MqttException cutOff) {
        Thread.sleep(100);
      }
    }
  }

  private String path(int device) {
    return "root.fleet." + name + ".d" + device;
  }

  /** Waits until each device has had so many more rows acknowledged. */
  void awaitMore(int rows) {
    for (int[] goal : counts(rows)) {
      await().atMost(TIMEOUT).until(() -> acknowledged.get(goal[0]) >= goal[1]);
    }
  }

  /** Waits until IoTDB shows each row that is acknowledged by now, in both models. */
  void awaitStored(TestIoTDB iotdb) {
    for (int[] count : counts(0)) {
      int device = count[0];
      long rows = count[1];
      assertThat(rows).isPositive();
      await()
          .atMost(TIMEOUT)
          .pollDelay(Duration.ZERO)
          .pollInterval(Duration.ofMillis(300))
          .ignoreExceptions()
          .untilAsserted(
              () -> {
                String acknowledgedRows = " where time <= " + rows;
                assertThat(iotdb.countPoints(path(device) + acknowledgedRows, "s")).isEqualTo(rows);
                assertThat(iotdb.query("select newest from " + path(device)).get(0))
                    .hasEntrySatisfying(
                        path(device) + ".newest",
                        newest -> assertThat((Double) newest).isGreaterThanOrEqualTo(rows));
                List<Map<String, Object>> table =
                    iotdb.queryTables(
                        "select count(s) as c, max(n) as n from fleet.%s%s and id = 'd%d'"
                            .formatted(name, acknowledgedRows, device));
                assertThat(table).singleElement().extracting(it -> it.get("c")).isEqualTo(rows);
                assertThat(Long.parseLong(table.get(0).get("n").toString().substring(1)))
                    .isGreaterThanOrEqualTo(rows);
              });
    }
  }

  /** Stops, and checks the promise. */
  void assertNothingLost(TestIoTDB iotdb) {
    close();
    awaitStored(iotdb);
    try (Launched list = home.launch("dead-letters", "list", "--json")) {
      assertThat(list.exitCode()).isZero();
      assertThat(list.out()).isEmpty();
    }
  }

  private List<int[]> counts(int plus) {
    return IntStream.range(0, DEVICES)
        .mapToObj(device -> new int[] {device, acknowledged.get(device) + plus})
        .toList();
  }

  @Override
  public void close() {
    stopped = true;
    threads.forEach(Threads::await);
  }
}
