package io.iotdbmqtt.bridge;

/** The versions of MQTT that a bridge speaks. */
enum ProtocolVersion {
  MQTT_3_1_1(4, "MQTT 3.1.1"),
  MQTT_5(5, "MQTT 5");

  /** The protocol level in CONNECT. */
  final int level;

  final String title;

  ProtocolVersion(int level, String title) {
    this.level = level;
    this.title = title;
  }
}
