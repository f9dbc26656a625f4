package io.iotdbmqtt.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import io.iotdbmqtt.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class MonitoringIT {
  private static final Served SERVED = new Served();
  private static final Served HANGING = new Served();
  private static final String ALERTS = "monitoring/alerts.yml";
  private static Device device;

  @BeforeAll
  static void publish() throws Exception {
    SERVED.set("iotdb_nodes", TestIoTDB.shared().node());
    SERVED.writeRoute(
        "line.yaml",
        """
        - route:
            id: line
            from:
              uri: "mqtt-server:monitoring/#"
              steps:
                - process: {ref: format-line}
                - to: direct:store
        """);
    device = new Device(SERVED.start().mqttPort, "pump-17", "root", "root");
    device.publish(
        "plant/hall-9",
        """
        {"device":"root.sg.monitoring.`a.b`","timestamps":[1000,2000],
         "measurements":["select","x` from y"],"values":[[1,2],[3,4]]}\
        """);
    device.publish("monitoring/a", "order,site=it's a\"b=5 1000\norder,site=other a\"b=6 2000");
    device.publish("plant/hall-9", "{");
    SERVED.awaitMetric("backlog_messages", 0);
  }

  /** Begun here, because it takes half a minute to count as stuck. */
  @BeforeAll
  static void hang() throws Exception {
    HANGING.set("iotdb_nodes", TestIoTDB.shared().node());
    HANGING.writeRoute(
        "slow.yaml",
        """
        - route:
            id: slow
            from:
              uri: mqtt-server:slow
              steps:
                - delay: {constant: 600000, asyncDelayed: false}
        """);
    HANGING.start().journal("slow", "x", 1);
  }

  @AfterAll
  static void stop() throws Exception {
    try (SERVED;
        HANGING) {
      device.close();
    }
  }

  @Test
  void theMetricsCountWhatHappenedAndNameNoClientOrTopic() {
    assertThatThrownBy(() -> new Device(SERVED.mqttPort, "pump-18", "root", "wrong"))
        .isInstanceOf(MqttException.class);

    Map.of(
            "messages_received_total", 3,
            "rows_written_total", 4,
            "dead_letters", 1,
            "iotdb_up", 1,
            "connections", 1,
            "logins_refused_total", 1,
            "batch_rows_sum", 4,
            "write_latency_seconds_count", 2,
            "route_messages_total{route=\"ingest\"}", 2)
        .forEach(
            (name, value) ->
                assertThat(SERVED.metric(name)).as(name).isEqualTo(value.doubleValue()));
    assertThat(SERVED.get("/metrics").body()).doesNotContain("pump-1", "hall-9");
    assertThat(SERVED.command("status").out())
        .contains(
            "1 connected, 1 refused", "3 since the start", "4 since the start", "IoTDB         up")
        .contains(SERVED.address.link())
        .doesNotContain("Stuck", "Warning");
  }

  @Test
  @Tag("slow")
  void aRouteThatHangsIsNamedAsTheStuckPart() {
    Served.soon()
        .untilAsserted(
            () ->
                assertThat(HANGING.get("/api/status", HANGING.bearer()).body())
                    .contains("\"part\":\"routes\",\"stuck\":true", "slow: The route", "hangs"));
  }

  @Test
  void promtoolAcceptsTheMetrics() throws Exception {
    Path scraped = Files.writeString(SERVED.home.resolve("scraped"), SERVED.get("/metrics").body());

    assertSucceeds(promtool("check", "metrics").redirectInput(scraped.toFile()));
  }

  @Test
  void theAlertsFireAsTheyShould() {
    assertSucceeds(promtool("check", "rules", ALERTS));
    assertSucceeds(
        promtool("test", "rules", "src/test/resources/io/iotdbmqtt/console/alerts-test.yml"));
  }

  @Test
  void theAlertsAndTheManualNameTheMetricsThatThereAre() throws Exception {
    List<String> served = names("(?<=# TYPE )", SERVED.get("/metrics").body());

    assertThat(names("", Files.readString(Path.of(ALERTS)))).isNotEmpty().isSubsetOf(served);
    assertThat(names("", Files.readString(Path.of("docs/monitoring.md")))).containsAll(served);
  }

  @Test
  void aSeriesIsReadWhateverItsNamesHold() {
    String device = "root.sg.monitoring.`a.b`";

    assertThat(series(Map.of("target", device, "field", "select")))
        .isEqualTo("[{\"millis\":1000,\"text\":\"1.0\"},{\"millis\":2000,\"text\":\"3.0\"}]");
    assertThat(series(Map.of("target", device, "field", "`x`` from y`"))).contains("2.0", "4.0");
    assertThat(series(Map.of("target", "root.sg.monitoring.none", "field", "s"))).isEqualTo("[]");
    assertThat(
            series(
                Map.of(
                    "database",
                    "monitoring",
                    "target",
                    "order",
                    "tags",
                    Map.of("site", "it's"),
                    "field",
                    "a\"b")))
        .isEqualTo("[{\"millis\":1000,\"text\":\"5.0\"}]");
  }

  @Test
  void onlyAnAdministratorMayLogIn() {
    TestIoTDB.shared().execute("CREATE USER console_guest 'Guest-Pass-123'");

    assertThat(logIn("console_guest", "Guest-Pass-123").status()).isEqualTo(403);
    assertThat(logIn("root", "wrong").status()).isEqualTo(403);
    String bearer =
        "Authorization: Bearer " + logIn("root", "root").json().get("token").getAsString();
    assertThat(SERVED.get("/api/overview", bearer).body()).contains("pump-17");
    SERVED.post("/api/logout", "{}", bearer);
    assertThat(SERVED.get("/api/overview", bearer).status()).isEqualTo(401);
  }

  @Test
  void theLauncherPrintsTheLinkAndStatusLoadsNoCamel() throws Exception {
    TestHome home = new TestHome(TestIoTDB.shared());
    try (Launched server = home.run()) {
      ProcessBuilder command =
          new ProcessBuilder("./iotdb-mqtt", "status", "--home", home.path().toString());
      command.environment().put("JAVA_OPTS", "-verbose:class");
      Launched status = new Launched(command);

      assertThat(status.exitCode()).isZero();
      assertThat(status.out())
          .contains("cli.StatusCommand")
          .doesNotContain("DefaultCamelContext", "io.vertx");
      String link =
          status.out().lines().filter(line -> line.contains("#token=")).findFirst().orElseThrow();
      assertThat(server.out())
          .contains(link.substring(link.indexOf("http://127.0.0.1:" + home.port("http_port"))));

      server.kill();
      Launched afterKill = home.launch("status");
      assertThat(afterKill.exitCode()).isEqualTo(3);
      assertThat(afterKill.out()).contains("not running");
    }
  }

  private static Served.Answer logIn(String user, String password) {
    return SERVED.post("/api/login", ApiJson.write(Map.of("user", user, "password", password)));
  }

  private static String series(Map<String, Object> series) {
    return SERVED.post("/api/series", ApiJson.write(series), SERVED.bearer()).body();
  }

  private static List<String> names(String before, String text) {
    return Pattern.compile(before + "iotdb_mqtt_\\w+")
        .matcher(text)
        .results()
        .map(MatchResult::group)
        .toList();
  }

  private static ProcessBuilder promtool(String... arguments) {
    ProcessBuilder command = new ProcessBuilder(Tools.require("promtool"));
    command.command().addAll(List.of(arguments));
    return command;
  }

  private static void assertSucceeds(ProcessBuilder command) {
    try (Launched run = new Launched(command)) {
      int exitCode = run.exitCode();
      assertThat(exitCode).as(run.output()).isZero();
    }
  }
}
