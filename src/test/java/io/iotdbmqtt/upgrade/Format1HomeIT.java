package io.iotdbmqtt.upgrade;

import static io.iotdbmqtt.backup.Commands.succeed;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.hivemq.client.mqtt.MqttGlobalPublishFilter;
import com.hivemq.client.mqtt.datatypes.MqttQos;
import com.hivemq.client.mqtt.mqtt5.Mqtt5BlockingClient;
import com.hivemq.client.mqtt.mqtt5.Mqtt5Client;
import com.hivemq.client.mqtt.mqtt5.message.publish.Mqtt5Publish;
import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.store.StoreFiles;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A home that release 0.1.0 wrote and was killed on opens whole. {@code make-home.sh} in this
 * package's resources made it, and shows what is in it. The IoTDB here has none of its rows, as
 * after a crash, so they must come from the redo log.
 */
class Format1HomeIT {
  private static final long BIRTH = 1_700_000_000_000L;
  private static final TestIoTDB IOTDB = TestIoTDB.shared();

  private final TestHome home = new TestHome(IOTDB);

  @BeforeAll
  static void createTheUserOfTheStoredLogin() {
    IOTDB.execute(
        "create database root.format1",
        "create user old_meter 'meter_secret'",
        "grant write on root.format1.** to user old_meter");
  }

  @BeforeEach
  void unpack() throws IOException {
    try (ZipInputStream zip =
        new ZipInputStream(getClass().getResourceAsStream("format-1-home.zip"))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        Path target = home.path().resolve(entry.getName());
        if (entry.isDirectory()) {
          Files.createDirectories(target);
        } else {
          Files.copy(zip, target);
        }
      }
    }
  }

  @AfterEach
  void deleteTheRows() {
    IOTDB.execute("delete timeseries root.format1.**");
    IOTDB.executeInTables("drop table format1.redo", "drop table format1.backlog");
  }

  @Test
  void opensWhole() throws Exception {
    assertWhole();
  }

  @Test
  void opensWholeAfterKillsDuringTheFirstStart() throws Exception {
    killWhen(() -> !read("data/format-version").equals("1"));
    killWhen(() -> IOTDB.countPoints("root.format1.**", "*") > 0);

    assertWhole();
  }

  @Test
  @Tag("slow")
  void opensWholeAfterABackupAndARestore() throws Exception {
    Path file = home.path().resolve("before-upgrade.zip");
    succeed(home.path(), "backup", file);
    succeed(home.path(), "dead-letters", "purge");
    succeed(home.path(), "restore", file, "--replace");
    assertThat(read("data/format-version")).isEqualTo("1");

    assertWhole();
  }

  private void killWhen(Callable<Boolean> moment) {
    try (Launched server = home.launch("run")) {
      soon().pollInterval(Duration.ofMillis(5)).alias(server.output()).until(moment);
    }
  }

  private void assertWhole() throws Exception {
    try (Bundle bundle = home.startHere()) {
      soon().untilAsserted(this::assertRows);
      assertSession("kept3", "first 1", "second 2");
      assertSession("kept5", "first 1", "second 1");
      assertRetained();
    }
    assertThat(read("data/format-version")).isEqualTo(StoreFiles.newestFormat() + "");
    assertDeadLetters();
  }

  private void assertRows() throws IOException {
    assertThat(series("redo", "v")).isEqualTo(Map.of(1L, 1.5, 2L, 2.5, 3L, 3.5));
    assertThat(series("redo_of_meter", "v")).isEqualTo(Map.of(1L, 7.5));
    assertThat(IOTDB.queryTables("select site, count, level, note, ok, time from format1.redo"))
        .containsExactly(
            Map.of(
                "time", 1000L, "site", "a", "count", 4L, "level", 1.25, "note", "é", "ok", true));

    Map<Object, Object> backlog = new HashMap<>();
    for (long time = 1; time < 100; time++) {
      backlog.put(time, time + 0.5);
    }
    // A later message has overwritten this one.
    backlog.put(100L, -1.5);
    assertThat(series("backlog", "v")).isEqualTo(backlog);
    assertThat(series("backlog_of_meter", "v")).isEqualTo(Map.of(1L, 8.5));
    assertThat(IOTDB.queryTables("select site, level, time from format1.backlog"))
        .containsExactly(Map.of("time", 2000L, "site", "b", "level", 2.25));
    // The second value has only an alias, so it needs the stored birth.
    assertThat(series("group.node", "speed")).isEqualTo(Map.of(BIRTH, 1.0, BIRTH + 1, 2.0));

    Map<Object, Object> received = series("no_time", "v");
    assertThat(received.values()).containsExactly(9.5);
    assertThat((Long) received.keySet().iterator().next())
        .isBetween(Long.valueOf(read("began")), Long.valueOf(read("ended")));
  }

  /** Each expected message is its payload and its QoS. */
  private void assertSession(String clientId, String... queued) throws Exception {
    Mqtt5BlockingClient client = client(clientId);
    try (var messages = client.publishes(MqttGlobalPublishFilter.ALL)) {
      assertThat(client.connectWith().cleanStart(false).send().isSessionPresent()).isTrue();
      List<Mqtt5Publish> got = take(messages, queued.length);
      assertThat(got).map(one -> text(one) + " " + one.getQos().getCode()).containsExactly(queued);
      assertThat(got.get(1).getUserProperties().asList())
          .map(property -> property.getName() + "=" + property.getValue())
          .containsExactly("line=7");

      try (Device device = new Device(home.mqttPort())) {
        device.publish("relay/queued/c", "by the kept subscription");
      }
      assertThat(text(take(messages, 1).get(0))).isEqualTo("by the kept subscription");
    } finally {
      client.disconnect();
    }
  }

  private void assertRetained() throws InterruptedException {
    Mqtt5BlockingClient client = client("new");
    try (var messages = client.publishes(MqttGlobalPublishFilter.ALL)) {
      client.connect();
      client.subscribeWith().topicFilter("relay/#").qos(MqttQos.AT_LEAST_ONCE).send();
      assertThat(take(messages, 2))
          .allMatch(Mqtt5Publish::isRetain)
          .map(
              one ->
                  "%s %s %s"
                      .formatted(
                          one.getTopic(),
                          text(one),
                          one.getContentType().map(Object::toString).orElse("-")))
          .containsExactlyInAnyOrder(
              "relay/state/pump on -", "relay/state/valve {\"open\":0.5} application/json");
    } finally {
      client.disconnect();
    }
  }

  /** They read as that release printed them, and one replays with the time at which it came. */
  private void assertDeadLetters() throws Exception {
    List<JsonObject> then = objects(read("dead-letters.jsonl"));
    List<JsonObject> now = objects(succeed(home.path(), "dead-letters", "list", "--json"));
    assertThat(now).hasSize(2);
    for (int i = 0; i < now.size(); i++) {
      assertThat(now.get(i).asMap()).containsAllEntriesOf(then.get(i).asMap());
    }

    succeed(home.path(), "dead-letters", "replay", "--topic", "unread/boiler");
    home.write(
        "routes/mended.yaml",
        """
        - route:
            id: mended
            from:
              uri: mqtt-server:unread/#
              steps:
                - to: mapping:json?device=root.format1.boiler
                - to: direct:store
        """);
    long received = Instant.parse(then.get(0).get("receivedAt").getAsString()).toEpochMilli();
    try (Bundle bundle = home.startHere()) {
      soon()
          .untilAsserted(
              () -> assertThat(series("boiler", "celsius")).isEqualTo(Map.of(received, 81.5)));
    }
  }

  private static Map<Object, Object> series(String device, String measurement) {
    String path = "root.format1." + device;
    Map<Object, Object> points = new HashMap<>();
    IOTDB
        .query("select " + measurement + " from " + path)
        .forEach(row -> points.put(row.get("Time"), row.get(path + "." + measurement)));
    return points;
  }

  private Mqtt5BlockingClient client(String id) {
    return Mqtt5Client.builder()
        .identifier(id)
        .serverHost("127.0.0.1")
        .serverPort(home.mqttPort())
        .simpleAuth()
        .username("root")
        .password("root".getBytes(UTF_8))
        .applySimpleAuth()
        .buildBlocking();
  }

  private static List<Mqtt5Publish> take(Mqtt5BlockingClient.Mqtt5Publishes messages, int count)
      throws InterruptedException {
    List<Mqtt5Publish> taken = new ArrayList<>();
    while (taken.size() < count) {
      taken.add(messages.receive(1, TimeUnit.MINUTES).orElseThrow());
    }
    return taken;
  }

  private static String text(Mqtt5Publish message) {
    return new String(message.getPayloadAsBytes(), UTF_8);
  }

  private static List<JsonObject> objects(String lines) {
    return lines.lines().map(JsonParser::parseString).map(JsonElement::getAsJsonObject).toList();
  }

  private String read(String name) throws IOException {
    return Files.readString(home.path().resolve(name)).strip();
  }

  private static ConditionFactory soon() {
    return await().atMost(Duration.ofMinutes(1));
  }
}
