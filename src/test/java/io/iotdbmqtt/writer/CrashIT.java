package io.iotdbmqtt.writer;

import static io.iotdbmqtt.writer.Host.device;
import static io.iotdbmqtt.writer.Host.row;
import static io.iotdbmqtt.writer.Host.table;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * Real processes and SIGKILL. This IoTDB waits an hour, not a second, before it writes its log in a
 * pause, so each kill loses all that was not flushed, as it does after a trickle of any length.
 */
class CrashIT {
  private static final Duration BUSY = Duration.ofMillis(2);
  private static final TestIoTDB IOTDB = forgetfulIoTDB();

  private final TestHome home = Fleet.home(IOTDB.node());

  static TestIoTDB forgetfulIoTDB() {
    return new TestIoTDB(
        Map.of(
            "wal_async_mode_fsync_delay_in_ms", "3600000",
            "wal_buffer_size_in_byte", "8388608",
            "data_region_group_extension_policy", "CUSTOM",
            "default_data_region_group_num_per_database", "1"),
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC");
  }

  @BeforeAll
  static void start() {
    IOTDB.start();
  }

  @AfterAll
  static void stop() {
    IOTDB.close();
  }

  @Test
  void weAreKilledUnderLoadAndAcrossCheckpoints() {
    home.set("checkpoint_interval", 1);
    try (Fleet fleet = new Fleet(home, "ours", BUSY)) {
      for (int kills = 0; kills < 2; kills++) {
        try (Launched server = home.run()) {
          fleet.awaitMore(200);
          server.kill();
        }
      }
      try (Launched server = home.run()) {
        fleet.assertNothingLost(IOTDB);
        assertThat(server.stop()).isZero();
      }
    }
  }

  @Test
  void iotdbIsKilledJustAfterItAnsweredAndTheOutageIsOnlyABacklog() throws Exception {
    IOTDB.execute("create user stranger 'stranger-secret'");
    try (Launched server = home.set("checkpoint_interval", 2).run();
        Fleet fleet = new Fleet(home, "theirs", BUSY)) {
      fleet.awaitMore(300);
      fleet.awaitStored(IOTDB);
      IOTDB.kill();
      server.awaitOutput("does not answer");
      fleet.awaitMore(100);
      new Device(home.mqttPort()).close();
      assertThatThrownBy(() -> new Device(home.mqttPort(), "c", "stranger", "stranger-secret"))
          .hasFieldOrPropertyWithValue(
              "reasonCode", (int) MqttException.REASON_CODE_BROKER_UNAVAILABLE);
      IOTDB.start();
      fleet.awaitMore(50);
      fleet.assertNothingLost(IOTDB);
    }
  }

  @Test
  void bothAreKilledAndWeStartWhileIoTDBIsDown() {
    try (Launched first = home.run();
        Fleet fleet = new Fleet(home, "together", BUSY)) {
      fleet.awaitMore(100);
      fleet.awaitStored(IOTDB);
      first.kill();
      IOTDB.kill();
      try (Launched second = home.run()) {
        fleet.awaitMore(100);
        fleet.close();
        IOTDB.start();
        fleet.assertNothingLost(IOTDB);
        assertThat(second.output()).doesNotContain("ERROR");
      }
    }
  }

  /** One restart of IoTDB serves four homes, none of which has a write that fails. */
  @Test
  void iotdbRestartsAfterATrickleWhileWeAreIdleOrDown() throws Exception {
    TestHome downHome = Fleet.home(IOTDB.node());
    try (Host flushed = new Host(IOTDB.node());
        Host waived = new Host(IOTDB.node(), "redo_log", "false")) {
      assertThat(waived.write(row(device("root.waived.d", "s"), 1, 1.0))).isEmpty();
      assertThat(flushed.write(row(device("root.flushed.d", "s"), 1, 1.0))).isEmpty();
      assertThat(flushed.write(row(table("flushed_tables", "t", "s"), 1, "a", "kept", 1.0)))
          .isEmpty();
    }
    try (Launched idle = home.run();
        Launched down = downHome.run();
        Fleet idleFleet = new Fleet(home, "idle", Duration.ofMillis(200));
        Fleet downFleet = new Fleet(downHome, "down", Duration.ofMillis(200))) {
      idleFleet.awaitMore(15);
      for (Fleet fleet : List.of(idleFleet, downFleet)) {
        fleet.close();
        fleet.awaitStored(IOTDB);
      }
      down.kill();
      IOTDB.kill();
      IOTDB.start();

      idleFleet.assertNothingLost(IOTDB);
      assertThat(idle.output()).contains("wrote its redo log again");
      assertThat(IOTDB.countPoints("root.waived.d", "s")).as("rows with no protection").isZero();
      assertThat(IOTDB.countPoints("root.flushed.d", "s")).isEqualTo(1);
      assertThat(IOTDB.queryTables("select id, note, s from flushed_tables.t"))
          .containsExactly(Map.of("id", "a", "note", "kept", "s", 1.0));
      try (Launched again = downHome.run()) {
        downFleet.assertNothingLost(IOTDB);
        assertThat(again.output()).contains("wrote its redo log again");
      }
    }
  }

  @Test
  void iotdbHangsAndComesBack() throws Exception {
    try (Launched server = home.run();
        Fleet fleet = new Fleet(home, "hang", BUSY);
        Host host = new Host(IOTDB.node())) {
      fleet.awaitMore(50);
      assertThat(host.write(row(device("root.fleet.hung", "s"), 1, 1.0))).isEmpty();
      signal("-STOP");
      try {
        var unfinished =
            host.send(host.exchange(null, row(device("root.fleet.hung", "s"), 2, 1.0)));
        await().until(() -> host.writer(Model.TREE).stats().problem() != null);
        new Device(home.mqttPort()).close();
        fleet.awaitMore(50);
        host.close();
        assertThat(Host.outcome(unfinished)).contains("stopped before the rows were safe");
      } finally {
        signal("-CONT");
      }
      fleet.awaitMore(50);
      fleet.assertNothingLost(IOTDB);
      assertThat(server.stop()).isZero();
    }
  }

  private static void signal(String name) throws Exception {
    String command = "kill " + name + " " + IOTDB.pid();
    assertThat(new ProcessBuilder("sh", "-c", command).start().waitFor()).isZero();
  }
}
