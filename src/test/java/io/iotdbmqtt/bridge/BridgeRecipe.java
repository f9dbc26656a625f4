package io.iotdbmqtt.bridge;

import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The ways to have a bridge: today's recipes, and those of 0.1.0 as users have copied them. */
enum BridgeRecipe {
  AUTO("routes/examples/bridge.yaml"),
  MQTT_3("routes/examples/bridge.yaml"),
  MQTT_5("routes/examples/bridge-mqtt5.yaml"),
  PAHO_3("src/test/resources/io/iotdbmqtt/bridge/paho.yaml"),
  PAHO_5("src/test/resources/io/iotdbmqtt/bridge/paho-mqtt5.yaml");

  private final Path file;

  BridgeRecipe(String file) {
    this.file = Path.of(file);
  }

  boolean speaksMqtt5() {
    return this != MQTT_3 && this != PAHO_3;
  }

  TestHome home(TestIoTDB iotdb, int brokerPort, String topics) throws IOException {
    TestHome home =
        new TestHome(iotdb)
            .set("bridge_url", "tcp://127.0.0.1:" + brokerPort)
            .set("bridge_topics", topics)
            .write("routes/bridge.yaml", Files.readString(file));
    return this == MQTT_3 ? home.set("bridge_mqtt_version", "3.1.1") : home;
  }
}
