package io.iotdbmqtt.iotdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.cli.Main;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** A real IoTDB with TLS, compression and nanoseconds. {@code PrecisionIT} has microseconds. */
class ServerSetupsIT {
  private static final Path KEYS = TestIoTDB.scratch("keys");
  private static TestIoTDB iotdb;

  @BeforeAll
  static void start() throws Exception {
    for (String name : List.of("server", "other")) {
      String store = " -keystore " + name + ".p12 -storepass secret -alias " + name;
      keytool("-genkeypair -keyalg EC -dname CN=iotdb -ext san=ip:127.0.0.1" + store);
      keytool("-exportcert -rfc -file " + name + ".pem" + store);
    }
    iotdb =
        new TestIoTDB(
                Map.of(
                    "enable_thrift_ssl", "true",
                    "key_store_path", KEYS.resolve("server.p12").toString(),
                    "key_store_pwd", "secret",
                    "dn_rpc_thrift_compression_enable", "true",
                    "cn_rpc_thrift_compression_enable", "true",
                    "timestamp_precision", "ns"),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC")
            .start();
  }

  @AfterAll
  static void stop() {
    iotdb.close();
  }

  private static void keytool(String arguments) {
    List<String> command = new ArrayList<>(List.of(arguments.split(" ")));
    command.add(0, Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    try (Launched tool = new Launched(new ProcessBuilder(command).directory(KEYS.toFile()))) {
      assertThat(tool.exitCode()).as(tool::output).isZero();
    }
  }

  private static TestHome home() {
    return new TestHome(iotdb)
        .set("iotdb_tls", true)
        .set("iotdb_tls_ca", KEYS.resolve("server.pem"))
        .set("iotdb_rpc_compression", true);
  }

  private static String run(TestHome home, String... words) {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    Main.commandLine()
        .setOut(out)
        .setErr(out)
        .execute(home.arguments(words).toArray(String[]::new));
    return text.toString();
  }

  private static String version(TestHome home) {
    return run(home, "query", "show version");
  }

  @Test
  void aDeviceLogsInAndItsRowsAreStoredInBothModels() throws Exception {
    TestHome home =
        home()
            .write(
                "routes/line.yaml",
                """
                - route:
                    id: line
                    from:
                      uri: mqtt-server:plant/#
                      steps:
                        - process: {ref: format-line}
                        - to: direct:store
                """);
    try (Bundle bundle = home.startHere();
        Device device = new Device(home.mqttPort())) {
      IoTDB connected = IoTDB.of(bundle.context());
      await().until(() -> connected.state().up());
      assertThat(connected.lastKnownPrecision()).isEqualTo(TimeUnit.NANOSECONDS);
      device.publish(
          "any",
          """
          {"device":"root.tls.d","timestamp":1700000000123456789,
           "measurements":["s"],"values":[1.5]}""");
      device.publish("plant/1", "m,id=a v=2.5 1700000000987654321");
      await()
          .atMost(Duration.ofSeconds(60))
          .untilAsserted(
              () -> {
                assertThat(run(home, "query", "select s from root.tls.d", "--csv"))
                    .endsWith("1700000000123456789,1.5\n");
                assertThat(run(home, "query", "select * from m", "--database=plant", "--csv"))
                    .endsWith("1700000000987654321,a,2.5\n");
              });
    }
    assertThat(run(home, "check")).containsPattern("TLS +on").containsPattern("precision +ns");
  }

  @Test
  void aKeyStoreServesAsWellAsAPemFile() throws Exception {
    TestHome home = home().set("iotdb_tls_ca", KEYS.resolve("server.p12"));
    assertThat(version(home)).contains("shows no certificate. Set iotdb_tls_ca_password");
    assertThat(version(home.set("iotdb_tls_ca_password", "wrong"))).contains("not its password");
    assertThat(version(home.set("iotdb_tls_ca_password", "secret"))).contains("2.0.1");

    assertThat(version(home.set("iotdb_tls_ca", "missing.pem"))).contains("no such file");
    Files.writeString(home.path().resolve("empty.pem"), "");
    assertThat(version(home.set("iotdb_tls_ca", "empty.pem"))).contains("neither a key store nor");
  }

  @Test
  void anUntrustedOrWrongHostCertificateIsRefusedWithItsCause() {
    assertThat(version(home().set("iotdb_tls_ca", KEYS.resolve("other.pem"))))
        .contains("The certificate of IoTDB at " + iotdb.node() + " is refused", "iotdb_tls_ca");
    assertThat(version(home().set("iotdb_tls_ca", ""))).contains("valid certification path");
    assertThat(version(home().set("iotdb_nodes", "localhost:" + iotdb.port())))
        .contains("is refused (No name matching localhost found)");
  }

  @Test
  void eachMismatchNamesTheSettingThatMendsIt() {
    assertThat(version(new TestHome(iotdb))).contains("uses TLS. Set iotdb_tls=true");
    assertThat(version(home().set("iotdb_rpc_compression", false)))
        .contains("Set iotdb_rpc_compression=true");

    String plain = TestIoTDB.shared().node();
    assertThat(version(home().set("iotdb_nodes", plain))).contains("iotdb_tls=false");
    assertThat(version(home().set("iotdb_nodes", plain).set("iotdb_tls", false)))
        .contains("Set iotdb_rpc_compression=false");
    assertThatThrownBy(() -> new Connected(plain, "iotdb_tls_ca", "ca.pem"))
        .hasMessageContaining("iotdb_tls_ca is set, but iotdb_tls is not");
  }

  @Test
  void aRunningServerShowsAMismatchInItsStateAndDiagnostics() throws Exception {
    try (Connected here = new Connected(iotdb.node())) {
      assertThat(here.iotdb.state().up()).isFalse();
      assertThat(here.iotdb.state().problem()).contains("Set iotdb_tls=true");
      assertThat(Diagnostics.of(here.context).current())
          .singleElement()
          .satisfies(one -> assertThat(one.advice()).startsWith("Set iotdb_tls=true"));
    }
  }
}
