package io.iotdbmqtt.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Flood;
import io.iotdbmqtt.testing.TestIoTDB;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands whose subject needs a real IoTDB. */
class CommandsIT {
  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final Served served = new Served().set("iotdb_nodes", iotdb.node());

  @AfterEach
  void stop() {
    served.close();
  }

  @ParameterizedTest(name = "running: {0}")
  @ValueSource(booleans = {true, false})
  void aUsersMessagesAndRowsAreGivenUpOnAndReplayed(boolean running) throws Exception {
    String name = "given_up_" + running;
    served.set("iotdb_password", "wrong").start();
    served.journal("t", Flood.row("root.sg." + name, 1), 1);
    served.write(Shape.tree("root.sg." + name, List.of("s")));
    served.write(Shape.table("commands", name, List.of(), List.of(), List.of("s")));
    served.awaitMetric("user_backlog_messages", 3);
    if (!running) {
      served.close();
    }

    assertThat(served.command("backlog", "list").out())
        .contains("user root: 2 messages", "user root: 1 message,", "stuck", "iotdb_password");
    assertThat(served.command("status").out())
        .contains("Backlog       3 messages", "2 of user root");
    assertThat(served.command("backlog", "dead-letter", "--user", "root").out())
        .contains("Made 3 dead letters.");
    assertThat(served.command("backlog", "list").out()).contains("No message waits.");
    assertThat(served.command("dead-letters", "list", "--topic", "$iotdb-mqtt/rows/#").out())
        .contains("2 dead letters.", "a replay writes them", "gave up", "root.sg." + name, "1.5");

    assertThat(served.command("dead-letters", "replay", "--topic", "t").exitCode()).isZero();
    served.close();
    assertThat(served.command("dead-letters", "replay").exitCode()).isZero();
    served.set("iotdb_password", "root").start().awaitMetric("rows_written_total", 3);
    assertThat(iotdb.countPoints("root.sg." + name, "s")).isEqualTo(2);
    assertThat(iotdb.queryTables("select s from commands." + name))
        .containsExactly(Map.of("s", 1.5));
    assertThat(served.metric("dead_letters")).isZero();
  }

  @Test
  void sessionsAreCountedInTheMetricsAndTheStatus() throws Exception {
    served.start().leaveSession("panel");
    served.leaveSession("tablet");
    try (Device device = new Device(served.mqttPort)) {
      device.publish("alarms", Served.ROW);
    }
    served.awaitMetric("sessions_away", 2);
    served.awaitMetric("session_queued_messages", 2);
    assertThat(served.command("status").out()).contains("2 away, 2 messages queued");
  }
}
