package io.iotdbmqtt.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.ByteArrayDataOutput;
import com.google.common.io.ByteStreams;
import io.netty.handler.codec.mqtt.MqttMessageType;
import org.jspecify.annotations.Nullable;

/** Encodes the packets that a bridge sends (MQTT 5, chapter 3). */
final class ClientPackets {
  static final byte[] PINGREQ = packet(MqttMessageType.PINGREQ, 0, new byte[0]);
  static final byte[] DISCONNECT = packet(MqttMessageType.DISCONNECT, 0, new byte[0]);

  /** With QoS 2, a message would be ours before the journal has it. */
  private static final int QOS = 1;

  private static final int USER_NAME_FLAG = 0x80;
  private static final int PASSWORD_FLAG = 0x40;
  private static final int RETAINED_WILL_FLAGS = 0x24 | QOS << 3;
  private static final int RETAIN_AS_PUBLISHED = 0x08;

  private ClientPackets() {}

  /** A message of ours, which is sent with QoS 1 and retained. */
  record RetainedMessage(String topic, String payload) {}

  /** Asks for a persistent session. */
  static byte[] connect(
      ProtocolVersion version,
      String clientId,
      MqttBridgeConfiguration stated,
      @Nullable RetainedMessage will) {
    boolean mqtt5 = version == ProtocolVersion.MQTT_5;
    boolean hasUser = !stated.getUserName().isEmpty();
    boolean hasPassword = !stated.getPassword().isEmpty() && (hasUser || mqtt5); // MQTT-3.1.2-22
    ByteArrayDataOutput body = ByteStreams.newDataOutput();
    writeText(body, "MQTT");
    body.write(version.level);
    body.write(
        (hasUser ? USER_NAME_FLAG : 0)
            | (hasPassword ? PASSWORD_FLAG : 0)
            | (will == null ? 0 : RETAINED_WILL_FLAGS));
    body.writeShort(stated.getKeepAliveInterval());
    ByteArrayDataOutput properties = ByteStreams.newDataOutput();
    properties.write(PacketProperties.SESSION_EXPIRY_INTERVAL);
    properties.writeInt((int) stated.getSessionExpiryInterval()); // All bits set means never.
    properties.write(PacketProperties.RECEIVE_MAXIMUM);
    properties.writeShort(stated.getReceiveMaximum());
    writeProperties(body, version, properties.toByteArray());
    writeText(body, clientId);
    if (will != null) {
      writeProperties(body, version, new byte[0]);
      writeText(body, will.topic());
      writeText(body, will.payload());
    }
    if (hasUser) {
      writeText(body, stated.getUserName());
    }
    if (hasPassword) {
      writeText(body, stated.getPassword());
    }
    return packet(MqttMessageType.CONNECT, 0, body.toByteArray());
  }

  /** With a subscription id other than 0, it also asks for Retain As Published. */
  static byte[] subscribe(
      ProtocolVersion version, int packetId, TopicFilter filter, int subscriptionId) {
    ByteArrayDataOutput properties = ByteStreams.newDataOutput();
    if (subscriptionId != 0) {
      properties.write(PacketProperties.SUBSCRIPTION_IDENTIFIER);
      writeVariableInteger(properties, subscriptionId);
    }
    ByteArrayDataOutput body = ByteStreams.newDataOutput();
    body.writeShort(packetId);
    writeProperties(body, version, properties.toByteArray());
    writeText(body, filter.text());
    body.write(QOS | (subscriptionId == 0 ? 0 : RETAIN_AS_PUBLISHED));
    return packet(MqttMessageType.SUBSCRIBE, 0b0010, body.toByteArray());
  }

  static byte[] publish(ProtocolVersion version, int packetId, RetainedMessage message) {
    ByteArrayDataOutput body = ByteStreams.newDataOutput();
    writeText(body, message.topic());
    body.writeShort(packetId);
    writeProperties(body, version, new byte[0]);
    body.write(message.payload().getBytes(UTF_8));
    return packet(MqttMessageType.PUBLISH, QOS << 1 | 1, body.toByteArray());
  }

  /** PUBACK, PUBREC or PUBCOMP. */
  static byte[] acknowledgement(MqttMessageType type, int packetId) {
    return new byte[] {(byte) (type.value() << 4), 2, (byte) (packetId >> 8), (byte) packetId};
  }

  private static byte[] packet(MqttMessageType type, int flags, byte[] body) {
    ByteArrayDataOutput packet = ByteStreams.newDataOutput();
    packet.write(type.value() << 4 | flags);
    writeVariableInteger(packet, body.length);
    packet.write(body);
    return packet.toByteArray();
  }

  private static void writeProperties(
      ByteArrayDataOutput out, ProtocolVersion version, byte[] properties) {
    if (version == ProtocolVersion.MQTT_5) {
      writeVariableInteger(out, properties.length);
      out.write(properties);
    }
  }

  private static void writeText(ByteArrayDataOutput out, String text) {
    byte[] bytes = text.getBytes(UTF_8);
    if (bytes.length > 0xffff) {
      throw new IllegalArgumentException("An option is longer than MQTT's 65,535 bytes");
    }
    out.writeShort(bytes.length);
    out.write(bytes);
  }

  private static void writeVariableInteger(ByteArrayDataOutput out, int value) {
    int rest = value;
    for (; rest > 0x7f; rest >>>= 7) {
      out.write(rest & 0x7f | 0x80);
    }
    out.write(rest);
  }
}
