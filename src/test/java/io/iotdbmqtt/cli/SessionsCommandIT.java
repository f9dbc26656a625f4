package io.iotdbmqtt.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.stream.Stream;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.junit.jupiter.api.Test;

class SessionsCommandIT {
  private static final String ODD_ID = "line 1/#%泵\u202e";

  private final TestHome home =
      new TestHome()
          .set("iotdb_nodes", "127.0.0.1:" + Ports.free())
          .set("mqtt_allow_anonymous", true);

  @Test
  void listsAndRemovesOnARunningAndOnAStoppedHome() throws Exception {
    assertThat(run(0, "list")).isEqualTo("No sessions.\n");
    try (Bundle running = home.startHere()) {
      for (String id : List.of("gone", ODD_ID, "kept")) {
        try (MqttClient client = connect(id, false)) {
          client.subscribe(id.equals("kept") ? "commands/#" : "other", 1);
          client.disconnect(0);
        }
      }
      try (MqttClient online = connect("online", false)) {
        online.publish("commands/a", new byte[1000], 1, false);

        await()
            .untilAsserted(
                () ->
                    assertThat(run(0, "list").lines().skip(2))
                        .satisfiesExactly(
                            line ->
                                assertThat(line)
                                    .matches(
                                        "kept +away since 20\\S+Z +never +1 +1 +1\\d\\d\\d +0"),
                            line -> assertThat(line).startsWith("gone"),
                            line -> assertThat(line).startsWith("line 1/#%泵\\u202e"),
                            line -> assertThat(line).matches("online +connected +0 +0 +0 +0")));
        assertThat(run(0, "remove", ODD_ID, "online")).isEqualTo("Removed 2 sessions.\n");
        await().until(() -> !online.isConnected());
      }
    }

    assertThat(run(1, "remove", "gone", "online"))
        .contains("Removed 1 session.", "No session has the client id 'online'");
    assertThat(run(0, "list", "--json").lines())
        .singleElement()
        .asString()
        .contains("\"clientId\":\"kept\"", "\"queuedMessages\":1");
    try (Bundle running = home.startHere();
        MqttClient gone = connect("gone", false);
        MqttClient kept = connect("kept", true)) {
      gone.disconnect(0);
      kept.disconnect(0);
    }
  }

  private MqttClient connect(String id, boolean hasSession) throws Exception {
    MqttClient client =
        new MqttClient("tcp://127.0.0.1:" + home.mqttPort(), id, new MemoryPersistence());
    MqttConnectOptions options = new MqttConnectOptions();
    options.setCleanSession(false);
    assertThat(client.connectWithResult(options).getSessionPresent()).isEqualTo(hasSession);
    return client;
  }

  private String run(int exitCode, String... words) {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    String[] arguments =
        Stream.concat(Stream.of("sessions"), home.arguments(words).stream()).toArray(String[]::new);
    assertThat(Main.commandLine().setOut(out).setErr(out).execute(arguments))
        .as(text::toString)
        .isEqualTo(exitCode);
    return text.toString();
  }
}
