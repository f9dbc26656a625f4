package io.iotdbmqtt.backup;

import static io.iotdbmqtt.backup.Commands.fail;
import static io.iotdbmqtt.backup.Commands.succeed;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoredQueue;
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
import java.util.stream.Collectors;
import org.apache.camel.spi.RouteController;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Backups of a running server whose messages wait, restored on another path. */
class BackupIT {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final Map<String, Long> QUEUES = Map.of("meters", 20L, "backup_held", 20L);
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

  @Test
  void aRestoredHomeHasTheQueuesOfAStoppedRouteAndOfAUserWithNoLogin(@TempDir Path folder)
      throws Exception {
    iotdb.execute(
        "create database root.backup_queues",
        "create user backup_held 'held_secret'",
        "grant write on root.backup_queues.** to user backup_held");
    TestHome home =
        new TestHome(iotdb)
            .write("routes/meters.yaml", ROUTE.replace("backup.meter", "backup_queues.waiting"))
            .write(
                "routes/pumps.yaml",
                ROUTE.replace("backup.meter", "backup_queues.held").replace("meters", "pumps"));
    Path file = folder.resolve("backup.zip");
    try (Bundle bundle = home.startHere()) {
      RouteController routes = bundle.context().getRouteController();
      routes.stopRoute("meters");
      routes.stopRoute("pumps");
      try (Device meter = new Device(home.mqttPort());
          Device pump = new Device(home.mqttPort(), "pump", "backup_held", "held_secret")) {
        for (int n = 1; n <= 20; n++) {
          meter.publish("meters/1", "{\"t\":%s,\"v\":1}".formatted(n));
          pump.publish("pumps/1", "{\"t\":%s,\"v\":1}".formatted(n));
        }
      }
      iotdb.execute("alter user backup_held set password 'changed'");
      routes.startRoute("pumps");
      await()
          .atMost(TIMEOUT)
          .untilAsserted(() -> assertThat(queues(Store.of(bundle.context()))).isEqualTo(QUEUES));
      succeed(home.path(), "backup", file);
    }

    TestHome restored = new TestHome(iotdb);
    succeed(restored.path(), "restore", file);
    try (Store store = new Store(restored.path().resolve("data"))) {
      assertThat(queues(store)).isEqualTo(QUEUES);
    }
    try (Bundle bundle = restored.startHere();
        Device pump = new Device(restored.mqttPort(), "pump", "backup_held", "changed")) {
      await()
          .atMost(TIMEOUT)
          .untilAsserted(
              () -> {
                assertThat(iotdb.countPoints("root.backup_queues.waiting", "v")).isEqualTo(20);
                assertThat(iotdb.countPoints("root.backup_queues.held", "v")).isEqualTo(20);
              });
    }
  }

  private static Map<String, Long> queues(Store store) {
    return store.queues().all().stream()
        .collect(Collectors.toMap(queue -> queue.label().name(), StoredQueue::count, Long::sum));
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
