package io.iotdbmqtt.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttVersion;

/** A CONNECT to send: by default a clean session of root, with no keep-alive. */
final class Connect {
  private final MqttProperties properties = new MqttProperties();
  private final MqttProperties willProperties = new MqttProperties();
  private final MqttMessageBuilders.ConnectBuilder builder =
      MqttMessageBuilders.connect()
          .cleanSession(true)
          .properties(properties)
          .willProperties(willProperties);

  Connect(MqttVersion version, String clientId) {
    builder.protocolVersion(version).clientId(clientId);
    as("root");
  }

  static Connect v3(String clientId) {
    return new Connect(MqttVersion.MQTT_3_1_1, clientId);
  }

  static Connect v5(String clientId) {
    return new Connect(MqttVersion.MQTT_5, clientId);
  }

  Connect as(String user) {
    return as(user, user);
  }

  Connect as(String user, String password) {
    builder.username(user).password(password.getBytes(UTF_8));
    return this;
  }

  Connect anonymous() {
    builder.hasUser(false).hasPassword(false);
    return this;
  }

  /** Resumes a session, and keeps it for an hour or more. */
  Connect persistent() {
    return persistent(3600);
  }

  Connect persistent(int seconds) {
    builder.cleanSession(false);
    return with(MqttPropertyType.SESSION_EXPIRY_INTERVAL, seconds);
  }

  Connect keepAlive(int seconds) {
    builder.keepAlive(seconds);
    return this;
  }

  Connect will(String topic, String payload, boolean retain) {
    builder.willFlag(true).willQoS(MqttQoS.AT_LEAST_ONCE).willRetain(retain);
    builder.willTopic(topic).willMessage(payload.getBytes(UTF_8));
    return this;
  }

  Connect willDelay(int seconds) {
    Mqtt5Properties.put(willProperties, MqttPropertyType.WILL_DELAY_INTERVAL, seconds);
    return this;
  }

  Connect with(MqttPropertyType type, int value) {
    Mqtt5Properties.put(properties, type, value);
    return this;
  }

  Connect with(MqttPropertyType type, String value) {
    Mqtt5Properties.put(properties, type, value);
    return this;
  }

  MqttMessage packet() {
    return builder.build();
  }
}
