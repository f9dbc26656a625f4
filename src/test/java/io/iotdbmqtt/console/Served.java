package io.iotdbmqtt.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.cli.Main;
import io.iotdbmqtt.console.api.Address;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Rows;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.camel.ProducerTemplate;
import org.apache.tsfile.enums.TSDataType;
import org.awaitility.core.ConditionFactory;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;

/** A home with its console, in this JVM. Unless {@code iotdb_nodes} gets set, IoTDB is down. */
final class Served implements AutoCloseable {
  static final String ROW = "{\"device\":\"root.sg.d1\",\"measurements\":[\"s1\"],\"values\":[1]}";

  static final String PAUSED_ROUTE =
      """
      - route:
          id: paused
          autoStartup: false
          from:
            uri: "mqtt-server:paused/#"
            steps:
              - to: log:paused
      """;
  static final String LENIENT_ROUTE =
      """
      - onException:
          exception: [java.lang.Exception]
          handled: {constant: "true"}
          steps:
            - to: log:dropped?level=OFF
      - route:
          id: lenient
          from:
            uri: "mqtt-server:lenient/#"
            steps:
              - process: {ref: format-json}
              - to: direct:store
      """;

  final Path home = TestIoTDB.scratch("home");
  final int mqttPort = Ports.free();
  Bundle bundle;
  Address address;

  private final Map<String, String> settings = new HashMap<>();

  record Answer(int status, String head, String body) {
    JsonObject json() {
      return JsonParser.parseString(body).getAsJsonObject();
    }
  }

  record Printed(int exitCode, String out, String err) {}

  Served() {
    set("mqtt_port", mqttPort).set("http_port", 0).set("iotdb_nodes", "127.0.0.1:" + Ports.free());
  }

  static ConditionFactory soon() {
    return await().atMost(Duration.ofSeconds(60)).pollInterval(Duration.ofMillis(50));
  }

  Served set(String key, Object value) {
    settings.put(key, value.toString());
    return this;
  }

  Served writeRoute(String name, String yaml) throws IOException {
    Files.writeString(Files.createDirectories(home.resolve("routes")).resolve(name), yaml);
    return this;
  }

  /** As far as the launcher is while it waits for the embedded IoTDB. */
  Served prepare() throws Exception {
    HomeSettings given = new HomeSettings(home, settings, Map.of());
    bundle = new Bundle(given, given.settings());
    bundle.prepare();
    address = Console.openForLauncher(bundle.context());
    return this;
  }

  Served start() throws Exception {
    prepare().bundle.start();
    return this;
  }

  /** Journals messages, as a bridge does. */
  void journal(String topic, String payload, int times) {
    Journal journal = Journal.of(bundle.context());
    for (int i = 0; i < times; i++) {
      journal.append(Publication.of(topic, payload.getBytes(UTF_8), "bridge", Instant.now()));
    }
    journal.sync().join();
  }

  /** Writes one row with no message behind it, as a route from a timer does. */
  void write(Shape shape) throws IOException {
    Row row = new Row(shape, 7, TimeUnit.MILLISECONDS);
    row.setDouble(0, TSDataType.DOUBLE, 1.5);
    try (ProducerTemplate producer = bundle.context().createProducerTemplate()) {
      producer.sendBody("direct:store", new Rows(shape.model(), List.of(row)));
    }
  }

  /** A client subscribes to {@code alarms}, and goes away. Its login needs IoTDB. */
  void leaveSession(String clientId) throws MqttException {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setUserName("root");
    options.setPassword("root".toCharArray());
    options.setCleanSession(false);
    try (MqttClient client =
        new MqttClient("tcp://127.0.0.1:" + mqttPort, clientId, new MemoryPersistence())) {
      client.connect(options);
      client.subscribe("alarms", 1);
      client.disconnect(0);
    }
  }

  String bearer() {
    return "Authorization: Bearer " + address.token();
  }

  Answer get(String path, String... headers) {
    return send("127.0.0.1", "GET " + path, "", headers);
  }

  Answer post(String path, String body, String... headers) {
    return send("127.0.0.1", "POST " + path, body, headers);
  }

  /** On a bare socket, because the JDK's clients let no caller choose the Host. */
  Answer send(String host, String request, String body, String... headers) {
    StringBuilder text = new StringBuilder(request + " HTTP/1.1\r\nConnection: close\r\n");
    if (Stream.of(headers).noneMatch(header -> header.startsWith("Host:"))) {
      text.append("Host: 127.0.0.1:" + address.port() + "\r\n");
    }
    Stream.of(headers).forEach(header -> text.append(header + "\r\n"));
    text.append("Content-Length: " + body.getBytes(UTF_8).length + "\r\n\r\n" + body);
    try (Socket socket = new Socket(host, address.port())) {
      socket.setSoTimeout(60_000);
      socket.getOutputStream().write(text.toString().getBytes(UTF_8));
      String[] parts =
          new String(socket.getInputStream().readAllBytes(), UTF_8).split("\r\n\r\n", 2);
      return new Answer(Integer.parseInt(parts[0].split(" ")[1]), parts[0], parts[1]);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The value of the series with this name, labels included. */
  double metric(String name) {
    String start = "iotdb_mqtt_" + name + " ";
    return get("/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith(start))
        .mapToDouble(line -> Double.parseDouble(line.substring(start.length())))
        .findFirst()
        .orElseThrow(() -> new AssertionError("No metric " + start));
  }

  void awaitMetric(String name, double value) {
    soon().alias(name + " " + value).until(() -> metric(name) == value);
  }

  /** A command that knows the home and none of its settings. */
  Printed command(String... words) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setOut(new PrintWriter(out, true))
            .setErr(new PrintWriter(err, true))
            .execute(
                Stream.concat(Stream.of(words), Stream.of("--home", home.toString()))
                    .toArray(String[]::new));
    return new Printed(exitCode, out.toString(), err.toString());
  }

  /** Does not wait for a backlog to drain. */
  @Override
  public void close() {
    if (bundle != null) {
      bundle.context().getShutdownStrategy().setTimeUnit(TimeUnit.MILLISECONDS);
      bundle.context().stop();
      bundle.close();
      bundle = null;
    }
  }
}
