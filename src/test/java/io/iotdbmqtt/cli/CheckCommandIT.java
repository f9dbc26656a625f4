package io.iotdbmqtt.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.IoTDBProxy;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;

class CheckCommandIT {
  private static final TestIoTDB IOTDB = TestIoTDB.shared();

  private final TestHome home = new TestHome(IOTDB);

  /** The output, with single spaces. */
  private static String check(TestHome home, int exitCode) {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    String[] arguments = home.arguments("check").toArray(String[]::new);
    assertThat(Main.commandLine().setOut(out).setErr(out).execute(arguments))
        .as(text::toString)
        .isEqualTo(exitCode);
    return text.toString().replaceAll(" +", " ");
  }

  @Test
  void aGoodSetupPassesAndNothingChanges() {
    assertThat(check(home, 0))
        .contains(
            "ok reachable yes",
            "ok TLS off",
            "ok version 2.0.1",
            "ok time precision ms",
            "ok login root",
            "ok FLUSH allowed",
            "ok built-in MQTT does not hold our port",
            "ok routes",
            "All checks passed.");
    assertThat(home.path()).isEmptyDirectory();
    assertThat(IOTDB.query("show databases root.check_*")).isEmpty();
  }

  @Test
  void eachNodeIsAskedByItself() {
    try (IoTDBProxy old = new IoTDBProxy(IOTDB).poseAs("1.3.2")) {
      home.set("iotdb_nodes", "127.0.0.1:" + Ports.free() + "," + old.node());
      assertThat(check(home, 1))
          .containsSubsequence(
              "FAILED reachable", "Start IoTDB", "1.3.2, with no table model and no", "Failed: 1.");
    }
  }

  @Test
  void theUserMustLogInAndFlush() {
    IOTDB.execute("CREATE USER checker 'check-word'");
    assertThat(check(home.set("iotdb_user", "checker").set("iotdb_password", "not-the-word"), 1))
        .contains("FAILED login checker is refused", "Mend iotdb_user or iotdb_password")
        .doesNotContain("not-the-word");
    assertThat(check(home.set("iotdb_password", "check-word"), 1))
        .contains("FAILED FLUSH", "Set iotdb_user to root");
    check(home.set("redo_log", false), 0);
  }

  @Test
  void everyFaultOfTheHomeIsReportedInOneRun() throws IOException {
    home.write("routes/bad.yaml", "- route: [")
        .write("ext/mqtt/torn.jar", "PK")
        .set("mqtt_acl_file", "missing.acl");
    try (ServerSocket taken =
        new ServerSocket(home.mqttPort(), 1, InetAddress.getLoopbackAddress())) {
      assertThat(check(home, 1))
          .containsSubsequence(
              "FAILED built-in MQTT It, or another program, holds our port " + taken.getLocalPort(),
              "enable_mqtt_service=false",
              "FAILED broker's files",
              "missing.acl",
              "FAILED formatter jars",
              "torn.jar",
              "FAILED routes",
              "bad.yaml");
    }
  }

  @Test
  void aMisspeltOptionFailsAndAMisspeltSettingIsAWarning() {
    String route = "- route: {id: mine, from: {uri: 'mqtt-server:a', steps: [to: '%s']}}";
    home.write("routes/mine.yaml", route.formatted("iotdb-tree:a?alignd=true"));
    assertThat(check(home, 1)).containsSubsequence("FAILED routes Route mine", "alignd");
    home.write("routes/mine.yaml", route.formatted("iotdb-tree:a?aligned={{mine}}"));
    assertThat(check(home.set("mine", true).set("iotdb_tsl", true), 0))
        .containsOnlyOnce("Nothing uses the key")
        .contains("'iotdb_tsl'");
  }

  @Test
  void withNoNodesItSaysWhatRunWouldDo() {
    assertThat(check(new TestHome(), 0)).contains("'run' starts the embedded IoTDB");
    assertThat(check(new TestHome().set("embedded_port", IOTDB.port()), 1))
        .contains("set iotdb_nodes=" + IOTDB.node());
  }
}
