package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.dataformat.cbor.databind.CBORMapper;
import io.iotdbmqtt.sparkplug.Messages;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;

/** The settings and routes that a test gives a host, and the checks that every host must pass. */
final class HostedHome {
  static final String PASSWORD = "never_in_a_log";

  /** One route for each library whose version a host may choose. */
  private static final String ROUTES =
      """
      - route:
          id: json
          from:
            uri: mqtt-server:hosts/+/json
            steps: [to: "mapping:json", to: "direct:store"]
      - route:
          id: cbor
          from:
            uri: mqtt-server:hosts/+/cbor
            steps: [to: "mapping:cbor", to: "direct:store"]
      - route:
          id: bridge
          from:
            uri: mqtt-bridge:unused
            parameters: {brokerUrl: "{{bridge_url}}", userName: u, password: "RAW({{bridge_password}})"}
            steps: [to: "mqtt-server:?subscribersOnly=false"]
      - route:
          id: sparkplug
          from:
            uri: mqtt-server:spBv1.0/+/+/hosted
            steps: [to: "sparkplug:root.hosts", to: "direct:store"]
      """;

  final int mqttPort = Ports.free();
  final int httpPort = Ports.free();
  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final String name;
  private final Path path;

  /** The name is that of an IoTDB user, and of a device under root.hosts. */
  HostedHome(String name, Path path) {
    this.name = name;
    this.path = path;
    iotdb.execute(
        "CREATE USER %s '%s'".formatted(name, PASSWORD), "GRANT ALL ON root.** TO USER " + name);
  }

  /** Each as {@code key=value}. */
  List<String> settings() {
    return List.of(
        "iotdb_nodes=" + iotdb.node(),
        "iotdb_user=" + name,
        "iotdb_password=" + PASSWORD,
        "bridge_url=tcp://127.0.0.1:" + Ports.free(),
        "bridge_password=" + PASSWORD,
        "mqtt_port=" + mqttPort,
        "http_port=" + httpPort);
  }

  String properties() {
    return String.join("\n", settings()) + "\n";
  }

  /** Runs a jar in the home, with the settings as system properties. */
  ProcessBuilder java(Path jar, String... properties) {
    List<String> command = new ArrayList<>(List.of(Built.JAVA, Built.QUICK_JVM));
    settings().forEach(setting -> command.add("-D" + setting));
    List.of(properties).forEach(property -> command.add("-D" + property));
    command.addAll(List.of("-jar", jar.toString()));
    return new ProcessBuilder(command).directory(path.toFile());
  }

  /** Writes the routes that {@link #check} needs beside the default ones. */
  Path writeRoutes(Path folder) throws IOException {
    return Files.writeString(folder.resolve("checks.yaml"), ROUTES);
  }

  /** Rows arrive, the console and the commands work, and the host's log has no password. */
  void check(Supplier<String> log) throws Exception {
    String device = "root.hosts." + name;
    String mapped = "root.mqtt.hosts." + name;
    try (Device client = new Device(mqttPort, "press-7", "root", "root")) {
      client.publish(device + ".bare", "7");
      client.publish("hosts/" + name + "/json", "{\"v\": 1.5}");
      client.publish("hosts/" + name + "/cbor", new CBORMapper().writeValueAsBytes(Map.of("v", 2)));
      client.publish(
          "spBv1.0/" + name + "/NBIRTH/hosted",
          Messages.payload(Messages.metric("born", DataType.Int32).setIntValue(3)));
      client.publish("hosts/" + name + "/json", "{broken");
      await()
          .atMost(Duration.ofSeconds(20))
          .untilAsserted(
              () ->
                  assertThat(
                          List.of(
                              iotdb.countPoints(device, "bare"),
                              iotdb.countPoints(mapped + ".json", "v"),
                              iotdb.countPoints(mapped + ".cbor", "v"),
                              iotdb.countPoints(device + ".hosted", "born")))
                      .as(log)
                      .containsOnly(1L));
      assertThat(get(httpPort, "/")).contains("<title>");
      assertThat(get(httpPort, "/health/ready")).contains("UP");
      assertThat(get(httpPort, "/metrics")).contains("iotdb_mqtt_backlog_messages");
      assertThat(command("status")).contains(iotdb.node());
      assertThat(command("dead-letters", "list")).contains("hosts/" + name + "/json");
      assertThat(command("sessions", "list")).contains("press-7");
      assertThat(command("backlog", "list")).contains("No message waits");
      assertThat(command("backup", TestIoTDB.scratch("backup").resolve("a.zip") + ""))
          .contains("Wrote");
    }
    assertThat(log.get()).doesNotContain(PASSWORD, " TRACE ", " DEBUG ");
  }

  /** Leaves out what the host's error handler says about the broken message of {@link #check}. */
  static List<String> errorsIn(String log) {
    return log.lines()
        .filter(line -> line.contains(" ERROR ") && !line.contains("bad JSON"))
        .toList();
  }

  static String get(int port, String path) throws IOException, InterruptedException {
    HttpResponse<String> response =
        HttpClient.newHttpClient()
            .send(
                HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                    .timeout(Duration.ofSeconds(30))
                    .build(),
                HttpResponse.BodyHandlers.ofString());
    assertThat(response.statusCode()).as("%s: %s", path, response.body()).isEqualTo(200);
    return response.body();
  }

  private String command(String... words) {
    List<String> command = new ArrayList<>(List.of(Path.of("iotdb-mqtt").toAbsolutePath() + ""));
    command.addAll(List.of(words));
    command.addAll(List.of("--home", path.toString()));
    return Built.run(path, command.toArray(String[]::new));
  }
}
