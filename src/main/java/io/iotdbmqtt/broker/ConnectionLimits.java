package io.iotdbmqtt.broker;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import java.time.Duration;

/**
 * The settings that limit connections.
 *
 * @param packetBytes the largest remaining length
 * @param keepAliveSeconds the longest keep-alive that an MQTT 5 client may choose
 */
record ConnectionLimits(
    int packetBytes, int connections, Duration timeToConnect, int keepAliveSeconds) {
  /** The QoS 2 messages that an MQTT 5 client may have open. */
  static final int RECEIVE_MAXIMUM = 1024;

  static final int CLIENT_ID_LENGTH = 1024;

  static ConnectionLimits of(Settings settings) {
    return new ConnectionLimits(
        settings.get(MqttSettings.MAX_MESSAGE_SIZE).intValue(),
        settings.get(MqttSettings.MAX_CONNECTIONS),
        settings.get(MqttSettings.CONNECT_TIMEOUT),
        settings.get(MqttSettings.MAX_KEEP_ALIVE));
  }
}
