package io.iotdbmqtt.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Mosquitto;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.lang3.StringUtils;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class BridgeIT {
  private static final String SUBSCRIBED = "The bridge reads";

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final Mosquitto broker = new Mosquitto("log_type all");

  @AfterEach
  void stopBroker() {
    broker.close();
  }

  @ParameterizedTest
  @CsvSource({"PAHO_3, root.test.bridge3", "MQTT_5, root.test.bridge5"})
  void nothingIsLostOrStoredTwiceThroughAKillAndABrokerRestart(BridgeRecipe recipe, String device)
      throws Exception {
    TestHome home = home(recipe, "plant/#, " + device + ".old, " + device + ".live");
    try (Device sender = new Device(broker.port())) {
      sender.paho().publish(device + ".old", "1".getBytes(UTF_8), 1, true);
      CompletableFuture<Void> sending;
      try (Launched killed = home.run().awaitOutput(SUBSCRIBED)) {
        sender.paho().publish(device + ".live", "2".getBytes(UTF_8), 1, true);
        awaitPoints(device, "live", 1);
        sending = CompletableFuture.runAsync(() -> send(sender, device, 0, 1000));
        await().until(() -> iotdb.countPoints(device, "s") > 0);
        killed.kill();
      }
      sending.join();
      send(sender, device, 1000, 1100);
    }

    try (Launched server = home.run().awaitOutput(SUBSCRIBED)) {
      awaitPoints(device, "s", 1100);
      sendAndAwait(device, 1100);
      assertThat(iotdb.countPoints(device, "old")).isEqualTo(1);
      assertThat(iotdb.countPoints(device, "live")).isEqualTo(1);

      broker.restart();
      await().until(() -> StringUtils.countMatches(server.output(), SUBSCRIBED) == 2);
      sendAndAwait(device, 1101);
      assertThat(server.output()).doesNotContain("Dead letter");
    }
  }

  @Test
  void twoInstancesShareASubscriptionAndOneMayBeKilled() throws Exception {
    String device = "root.test.shared";
    TestHome first = home(BridgeRecipe.MQTT_3, "$share/iotdb/plant/#");
    try (Launched killed = first.run().awaitOutput(SUBSCRIBED);
        Bundle survivor = home(BridgeRecipe.MQTT_5, "$share/iotdb/plant/#").startHere();
        Device sender = new Device(broker.port())) {
      await().until(() -> StringUtils.countMatches(broker.log(), "Sending SUBACK") == 2);
      send(sender, device, 0, 200);
      killed.kill();
      send(sender, device, 200, 400);

      await().until(() -> iotdb.countPoints(device + " where time >= 200", "s") >= 100);
      assertThat(survivor.context().isStarted()).isTrue();
      try (Launched back = first.run()) {
        awaitPoints(device, "s", 400);
        assertThat(back.output()).doesNotContain("Dead letter");
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"MQTT_3", "PAHO_5"})
  void aBrokerThatWantsMutualTlsAndAPasswordAndIsLate(BridgeRecipe recipe) throws Exception {
    String password = "p&ss+w%20rd#1";
    TestHome home = home(recipe, "plant/+");
    run(
        home,
        "openssl req -x509 -nodes -days 2 -newkey rsa:2048 -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem");
    run(home, "mosquitto_passwd -c -b passwords plant " + password);
    int tlsPort = Ports.free();
    home.set("bridge_url", "ssl://127.0.0.1:" + tlsPort)
        .set("bridge_user", "plant")
        .set("bridge_password", password)
        .set("bridge_ca_file", "cert.pem")
        .set("bridge_certificate_file", "cert.pem")
        .set("bridge_key_file", "key.pem");
    String configuration =
        """
        password_file %1$s/passwords
        log_type all
        listener %2$s 127.0.0.1
        cafile %1$s/cert.pem
        certfile %1$s/cert.pem
        keyfile %1$s/key.pem
        require_certificate true"""
            .formatted(home.path(), tlsPort);

    try (Bundle bundle = home.startHere();
        Mosquitto late = new Mosquitto(configuration);
        Device sender = new Device(late.port(), "sender", "plant", password)) {
      await().until(() -> late.log().contains("Sending SUBACK"));
      String device = "root.test.tls" + recipe.ordinal();
      send(sender, device, 0, 1);

      awaitPoints(device, "s", 1);
      assertThat(late.log()).containsPattern("as iotdbmqtt\\w+ .*u'plant'");
      assertThat(DeadLetters.of(bundle.context()).stats().count()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aMessageThatItsRouteFailsIsADeadLetterAndDoesNotClogTheBridge(boolean errorHandler)
      throws Exception {
    String failing =
        Files.readString(Path.of("routes/examples/bridge.yaml"))
            .replaceFirst("(?s)errorHandler:.*?(?=from:)", errorHandler ? "$0" : "")
            .replace("steps:", "steps:\n        - validate: {simple: \"${body} == 'never'\"}");
    try (Bundle bundle =
            home(BridgeRecipe.AUTO, "plant/#").write("routes/bridge.yaml", failing).startHere();
        Device sender = new Device(broker.port())) {
      await().until(() -> broker.log().contains("Sending SUBACK"));
      // More than the 20 that Mosquitto sends ahead of their acknowledgements.
      send(sender, "root.test.failing", 0, 30);

      await().until(() -> DeadLetters.of(bundle.context()).stats().count() == 30);
    }
  }

  private static void run(TestHome home, String line) {
    String[] words = line.split(" ");
    words[0] = Tools.require(words[0]);
    Launched tool = new Launched(new ProcessBuilder(words).directory(home.path().toFile()));
    assertThat(tool.exitCode()).isZero();
  }

  private TestHome home(BridgeRecipe recipe, String topics) throws IOException {
    return recipe.home(iotdb, broker.port(), topics);
  }

  private void sendAndAwait(String device, int time) throws MqttException {
    try (Device sender = new Device(broker.port())) {
      send(sender, device, time, time + 1);
    }
    awaitPoints(device, "s", time + 1);
  }

  private void awaitPoints(String device, String measurement, long count) {
    await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(() -> assertThat(iotdb.countPoints(device, measurement)).isEqualTo(count));
  }

  private static void send(Device sender, String device, int from, int to) {
    String row = "{\"device\":\"%s\",\"timestamp\":%d,\"measurements\":[\"s\"],\"values\":[1]}";
    try {
      for (int time = from; time < to; time++) {
        sender.publish("plant/a", row.formatted(device, time));
      }
    } catch (MqttException e) {
      throw new IllegalStateException(e);
    }
  }
}
