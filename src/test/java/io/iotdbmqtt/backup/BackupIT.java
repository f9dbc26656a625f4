package io.iotdbmqtt.backup;

import static io.iotdbmqtt.backup.Commands.fail;
import static io.iotdbmqtt.backup.Commands.succeed;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A backup of a running server during an outage of IoTDB, restored on another path. */
class BackupIT {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final String ROUTE =
      """
      - route:
          id: meters
          from:
            uri: mqtt-server:meters/#
            steps:
              - to: mapping:json?device=root.backup.meter&time=/t&timeUnit=ms
              - to: direct:store
      """;

  private final TestIoTDB iotdb = TestIoTDB.shared();

  @Test
  void aRestoredHomeWritesTheBacklogAsItsUserAndHasTheDeadLetters(@TempDir Path folder)
      throws Exception {
    iotdb.execute(
        "create database root.backup",
        "create user backup_meter 'meter_secret'",
        "grant write on root.backup.** to user backup_meter");
    TestHome home = new TestHome(iotdb).write("routes/meters.yaml", ROUTE);
    try (Bundle online = home.startHere();
        Device meter = meter(home)) {
      meter.publish("meters/1", "{broken");
    }
    Path file = folder.resolve("backup.zip");
    AtomicInteger acknowledged = new AtomicInteger();
    int beforeTheBackup;
    String letters;

    try (Launched server = home.set("iotdb_nodes", "127.0.0.1:" + Ports.free()).run();
        Device meter = meter(home)) {
      letters = succeed(home.path(), "dead-letters", "list", "--json");
      AtomicBoolean done = new AtomicBoolean();
      CompletableFuture<Void> load =
          CompletableFuture.runAsync(() -> publishUntil(done, meter, acknowledged));
      try {
        await().atMost(TIMEOUT).until(() -> acknowledged.get() >= 200);
        beforeTheBackup = acknowledged.get();
        succeed(home.path(), "backup", file);
      } finally {
        done.set(true);
        load.join();
      }

      assertThat(fail(home.path(), "restore", file, "--replace")).contains("is using");
      meter.publish("meters/1", "{\"t\":0,\"v\":0}");
    }

    TestHome restored = new TestHome(iotdb);
    succeed(restored.path(), "restore", file);
    assertThat(letters).contains("meters/1");
    assertThat(succeed(restored.path(), "dead-letters", "list", "--json")).isEqualTo(letters);
    String sql = "select count(v), sum(v) from root.backup.meter where time <= " + beforeTheBackup;
    Map<String, Object> all =
        Map.of(
            "count(root.backup.meter.v)",
            (long) beforeTheBackup,
            "sum(root.backup.meter.v)",
            beforeTheBackup * (beforeTheBackup + 1) / 2.0);
    try (Bundle bundle = restored.startHere()) {
      await()
          .atMost(TIMEOUT)
          .untilAsserted(() -> assertThat(iotdb.query(sql)).containsExactly(all));
    }
  }

  private static Device meter(TestHome home) throws MqttException {
    return new Device(home.mqttPort(), "meter", "backup_meter", "meter_secret");
  }

  private static void publishUntil(AtomicBoolean done, Device meter, AtomicInteger acknowledged) {
    try {
      for (int n = 1; !done.get(); n++) {
        meter.publish("meters/1", "{\"t\":%s,\"v\":%s}".formatted(n, n));
        acknowledged.set(n);
      }
    } catch (MqttException e) {
      throw new IllegalStateException(e);
    }
  }
}
