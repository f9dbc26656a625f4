package io.iotdbmqtt.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hivemq.client.mqtt.MqttGlobalPublishFilter;
import com.hivemq.client.mqtt.mqtt5.Mqtt5BlockingClient;
import com.hivemq.client.mqtt.mqtt5.Mqtt5Client;
import com.hivemq.client.mqtt.mqtt5.message.publish.Mqtt5Publish;
import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Mosquitto;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Odd topics, huge messages, refused filters and retained messages, from a real Mosquitto. */
class BridgeMessagesIT {
  private static final ConditionFactory SOON =
      await().atMost(Duration.ofSeconds(30)).pollInterval(Duration.ofMillis(20));

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private Mosquitto broker = new Mosquitto("log_type all");

  @AfterEach
  void stopBroker() {
    broker.close();
  }

  @ParameterizedTest
  @EnumSource(names = "AUTO", mode = EnumSource.Mode.EXCLUDE)
  void anyTopicPassesAndAnOversizedMessageIsADeadLetterWithItsStart(BridgeRecipe recipe)
      throws Exception {
    String device = "root.test.odd" + recipe.ordinal();
    TestHome home =
        recipe.home(iotdb, broker.port(), "plant/#,车间（二）/+").set("bridge_max_message_size", "1MB");
    try (Bundle bundle = start(home, 2)) {
      broker.publish("plant/泵（一）", row(device, 1, 0), "-q", "1");
      broker.publish("车间（二）/🔥", row(device, 2, 0), "-q", "1");
      broker.publish("plant/full", row(device, 3, 1 << 20), "-q", "1");
      broker.publish("plant/huge", row(device, 4, (1 << 20) + 1), "-q", "1");
      broker.publish("plant/after", row(device, 5, 0), "-q", "1");

      SOON.until(() -> iotdb.countPoints(device, "s") == 4);
      SOON.until(() -> StringUtils.countMatches(broker.log(), "Received PUBACK") == 5);
      List<DeadLetter> letters = DeadLetters.of(bundle.context()).page(Selection.ALL, 0);
      assertThat(letters).hasSize(1);
      assertThat(letters.get(0).reason()).contains("1048577 bytes", "bridge_max_message_size");
      assertThat(letters.get(0).message().topic()).isEqualTo("plant/huge");
      assertThat(letters.get(0).message().payload()).isEqualTo(row(device, 4, 65_536));
      assertThat(broker.log()).containsOnlyOnce(" as iotdbmqtt");
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"PAHO_3", "MQTT_5"})
  void theDefaultHeapStoresMessagesUpToTheLimitAndSurvivesTheLargest(BridgeRecipe recipe)
      throws Exception {
    String device = "root.test.huge" + recipe.ordinal();
    TestHome home = recipe.home(iotdb, broker.port(), "plant/#");
    try (Launched server = home.run().awaitOutput("The bridge reads")) {
      broker.publish("plant/huge", row(device, 0, 250_000_000), "-q", "1");
      for (int time = 1; time <= 3; time++) {
        broker.publish("plant/large", row(device, time, 45 << 20), "-q", "1");
      }
      broker.publish("plant/after", row(device, 4, 0), "-q", "1");

      SOON.until(() -> iotdb.countPoints(device, "s") == 4 || !server.process().isAlive());
      assertThat(server.output()).doesNotContain("OutOfMemory").contains("250000000 bytes");
      assertThat(iotdb.countPoints(device, "s")).isEqualTo(4);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PAHO_3", "MQTT_5"})
  void aRefusedFilterIsNamedAndTheOthersDeliverOnce(BridgeRecipe recipe) throws Exception {
    broker.close();
    broker = brokerThatRefuses("secret/#");
    String device = "root.test.refused" + recipe.ordinal();
    TestHome home = recipe.home(iotdb, broker.port(), device + ".a,secret/#," + device + ".b");
    try (Bundle bundle = start(home, 3)) {
      broker.publish(device + ".a", "1".getBytes(UTF_8), "-q", "1", "--repeat", "10");
      broker.publish(device + ".b", "1".getBytes(UTF_8), "-q", "1", "--repeat", "10");

      SOON.until(() -> iotdb.countPoints(device, "a") + iotdb.countPoints(device, "b") == 20);
      assertThat(Journal.of(bundle.context()).count()).isEqualTo(20);
      assertThat(broker.log()).containsOnlyOnce(" as iotdbmqtt");
      assertThat(problems(bundle)).singleElement().asString().contains("refused", "secret/#");

      broker.close();
      SOON.until(() -> problems(bundle).toString().contains("has no connection"));
    }
  }

  @ParameterizedTest
  @EnumSource(names = "AUTO", mode = EnumSource.Mode.EXCLUDE)
  void eachChangeOfARetainedStateIsStoredOnceAndRetainedForOurSubscribers(BridgeRecipe recipe)
      throws Exception {
    String device = "root.test.retained" + recipe.ordinal();
    String valve = device + ".valve";
    String stale = device + ".stale";
    String cleared = device + ".cleared";
    String fresh = device + ".fresh";
    TestHome home = recipe.home(iotdb, broker.port(), "+");
    publish(valve, "OPEN", "-r");
    publish(stale, "old", "-r", "-q", "1");
    publish(cleared, "here", "-r");
    try (Bundle bundle = start(home, 1)) {
      SOON.until(() -> Journal.of(bundle.context()).count() == 3);
      assertThat(retainedAt(home)).isEqualTo(Map.of(valve, "OPEN", stale, "old", cleared, "here"));

      publish(valve, "CLOSED", "-r");
      publish(valve, "CLOSED", "-r");
      publish(stale, "new", "-q", "1");
      publish(cleared, "", "-r");
      publish(fresh, "first", "-r");
      SOON.until(() -> Journal.of(bundle.context()).count() == 8);
      Map<String, String> retained = retainedAt(home);
      assertThat(retained).containsEntry(valve, "CLOSED").doesNotContainKey(cleared);
      if (recipe.speaksMqtt5()) {
        assertThat(retained).containsEntry(fresh, "first").containsEntry(stale, "old");
      }
    }

    // The broker queues QoS 1 for us, and not QoS 0.
    publish(valve, "OPEN", "-r");
    publish(device + ".queued", "x", "-r", "-q", "1", "--repeat", "2");
    try (Bundle bundle = start(home, 2)) {
      publish(device + ".end", "1", "-q", "1");
      SOON.until(() -> iotdb.countPoints(device, "end") == 1);

      assertThat(values(device, "valve")).containsExactly("OPEN", "CLOSED", "CLOSED", "OPEN");
      assertThat(values(device, "stale")).containsExactly("old", "new");
      assertThat(values(device, "fresh")).containsExactly("first");
      assertThat(values(device, "queued")).containsExactly("x", "x");
      assertThat(retainedAt(home))
          .containsEntry(valve, "OPEN")
          .containsEntry(fresh, "first")
          .containsEntry(device + ".queued", "x");
      assertThat(problems(bundle)).isEmpty();
    }
  }

  @Test
  void theSparkplugHostIsOnlineWhileTheBridgeIs() throws Exception {
    TestHome home =
        BridgeRecipe.AUTO
            .home(iotdb, broker.port(), "plant/#")
            .set("bridge_sparkplug_host_id", "scada");
    String online;
    try (Bundle bundle = start(home, 1)) {
      SOON.until(() -> broker.log().contains("Sending PUBACK to iotdbmqtt"));
      online = retainedAt(broker.port()).get("spBv1.0/STATE/scada");
      assertThat(online).matches("\\{\"online\":true,\"timestamp\":\\d{13}}");
      assertThat(broker.log()).contains("Will message specified", "(r1, q1)");
      assertThat(problems(bundle)).isEmpty();
    }
    assertThat(retainedAt(broker.port()))
        .containsEntry("spBv1.0/STATE/scada", online.replace("true", "false"));
  }

  private Bundle start(TestHome home, int subAcksByThen) throws Exception {
    Bundle bundle = home.startHere();
    SOON.until(() -> StringUtils.countMatches(broker.log(), "Sending SUBACK") >= subAcksByThen);
    return bundle;
  }

  /** Mosquitto's {@code acl_file} grants every subscription, and only this plugin refuses one. */
  private static Mosquitto brokerThatRefuses(String filter) throws IOException {
    Path rules = TestIoTDB.scratch("rules").resolve("rules.json");
    Files.writeString(
        rules,
        """
        {"defaultACLAccess": {"publishClientSend": true, "publishClientReceive": true, "subscribe": true},
         "anonymousGroup": "all", "clients": [],
         "groups": [{"groupname": "all", "roles": [{"rolename": "limited"}]}],
         "roles": [{"rolename": "limited", "acls": [{"acltype": "subscribeLiteral", "topic": "%s", "allow": false}]}]}"""
            .formatted(filter));
    try (Stream<Path> folders = Files.list(Path.of("/usr/lib"))) {
      Path plugin =
          Stream.concat(
                  folders, Stream.of("/usr/lib", "/usr/lib64", "/usr/local/lib").map(Path::of))
              .map(folder -> folder.resolve("mosquitto_dynamic_security.so"))
              .filter(Files::exists)
              .findFirst()
              .orElseThrow();
      return new Mosquitto("log_type all", "plugin " + plugin, "plugin_opt_config_file " + rules);
    }
  }

  private static List<String> problems(Bundle bundle) {
    return Diagnostics.of(bundle.context()).current().stream()
        .filter(problem -> problem.part().equals("bridge"))
        .map(Diagnostic::summary)
        .toList();
  }

  private void publish(String topic, String payload, String... options) throws IOException {
    broker.publish(topic, payload.getBytes(UTF_8), options);
  }

  private List<Object> values(String device, String measurement) {
    return iotdb.query("select " + measurement + " from " + device).stream()
        .map(row -> row.get(device + "." + measurement))
        .toList();
  }

  private static Map<String, String> retainedAt(TestHome home) throws InterruptedException {
    return retainedAt(home.mqttPort());
  }

  private static Map<String, String> retainedAt(int port) throws InterruptedException {
    Mqtt5BlockingClient client =
        Mqtt5Client.builder().serverHost("127.0.0.1").serverPort(port).buildBlocking();
    client
        .connectWith()
        .simpleAuth()
        .username("root")
        .password("root".getBytes(UTF_8))
        .applySimpleAuth()
        .send();
    Map<String, String> byTopic = new LinkedHashMap<>();
    try (Mqtt5BlockingClient.Mqtt5Publishes messages =
        client.publishes(MqttGlobalPublishFilter.ALL)) {
      client.subscribeWith().topicFilter("#").send();
      for (Mqtt5Publish message;
          (message = messages.receive(200, TimeUnit.MILLISECONDS).orElse(null)) != null; ) {
        if (message.isRetain()) {
          byTopic.put(
              message.getTopic().toString(), new String(message.getPayloadAsBytes(), UTF_8));
        }
      }
    }
    client.disconnect();
    return byTopic;
  }

  /** One row of JSON, followed by spaces up to the size. */
  private static byte[] row(String device, int time, int size) {
    String row = "{\"device\":\"%s\",\"timestamp\":%d,\"measurements\":[\"s\"],\"values\":[1]}";
    return StringUtils.rightPad(row.formatted(device, time), size).getBytes(UTF_8);
  }
}
