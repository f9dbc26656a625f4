package io.iotdbmqtt.broker.codec;

import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.CONTENT_TYPE;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.CORRELATION_DATA;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.PAYLOAD_FORMAT_INDICATOR;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.PUBLICATION_EXPIRY_INTERVAL;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.RESPONSE_TOPIC;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SUBSCRIPTION_IDENTIFIER;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.TOPIC_ALIAS;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.USER_PROPERTY;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;

/**
 * A PUBLISH or PUBREL for one subscriber, which can be written in pieces. Only its head is its own:
 * it shares the message's properties and payload with the packets for other subscribers. Netty's
 * encoder would make a whole copy for each.
 */
@API(status = API.Status.INTERNAL)
public final class OutgoingPacket {
  private static final byte[] NOTHING = {};
  private static final int PUBLISH = 0x30;
  private static final int DUP = 0x08;
  private static final int PUBREL_AND_LENGTH = 0x6202;
  private static final int LONGEST_FIXED_FIELDS = 32;

  /** An entry lasts while some packet uses it. */
  private static final Cache<PublishProperties, byte[]> ENCODED =
      Caffeine.newBuilder().weakKeys().weakValues().executor(Runnable::run).build();

  private final ByteBuf head;
  private final byte[] properties;
  private final byte[] payload;
  private int written;

  /**
   * What differs between the subscribers of one message.
   *
   * @param secondsWaited what the message's expiry interval has lost
   */
  @API(status = API.Status.INTERNAL)
  public record Options(
      int qos,
      boolean retain,
      boolean duplicate,
      int packetId,
      List<Integer> subscriptionIds,
      long secondsWaited) {}

  private OutgoingPacket(ByteBuf head, byte[] properties, byte[] payload) {
    this.head = head;
    this.properties = properties;
    this.payload = payload;
  }

  public static OutgoingPacket pubRel(int packetId) {
    ByteBuf head = buffer(2 * Short.BYTES).writeShort(PUBREL_AND_LENGTH).writeShort(packetId);
    return new OutgoingPacket(head, NOTHING, NOTHING);
  }

  public static OutgoingPacket publish3(Publication message, Options options) {
    ByteBuf head = head(message.topic(), options, message.payload().length, 0);
    return new OutgoingPacket(head, NOTHING, message.payload());
  }

  /**
   * A PUBLISH of MQTT 5.
   *
   * @param topic the message's, or empty if the client knows the alias
   * @param alias 0 for none
   */
  public static OutgoingPacket publish5(
      Publication message, Options options, String topic, int alias) {
    PublishProperties given = message.properties();
    ByteBuf own =
        buffer(
            LONGEST_FIXED_FIELDS
                + (1 + VariableByteInteger.MAX_WIDTH) * options.subscriptionIds().size());
    if (given.expirySeconds() != PublishProperties.NO_EXPIRY) {
      // MQTT-3.3.2-6
      long left = Math.max(0, given.expirySeconds() - options.secondsWaited());
      own.writeByte(PUBLICATION_EXPIRY_INTERVAL.value()).writeInt((int) left);
    }
    for (int id : options.subscriptionIds()) {
      VariableByteInteger.write(own.writeByte(SUBSCRIPTION_IDENTIFIER.value()), id);
    }
    if (alias != 0) {
      own.writeByte(TOPIC_ALIAS.value()).writeShort(alias);
    }
    byte[] shared = given.isEmpty() ? NOTHING : ENCODED.get(given, OutgoingPacket::encode);
    int length = own.readableBytes() + shared.length;
    int rest = VariableByteInteger.widthOf(length) + length + message.payload().length;
    ByteBuf head = head(topic, options, rest, own.readableBytes());
    VariableByteInteger.write(head, length);
    return new OutgoingPacket(head.writeBytes(own), shared, message.payload());
  }

  /** The bytes that are still to write. */
  public int remaining() {
    return head.writerIndex() + properties.length + payload.length - written;
  }

  /** Writes on, up to the buffer's maximum capacity. */
  public void writeTo(ByteBuf out) {
    int headBytes = head.writerIndex();
    writePart(out, head.array(), 0, headBytes);
    writePart(out, properties, headBytes, properties.length);
    writePart(out, payload, headBytes + properties.length, payload.length);
  }

  private void writePart(ByteBuf out, byte[] part, int start, int length) {
    int count = Math.min(start + length - written, out.maxWritableBytes());
    if (count > 0) {
      out.writeBytes(part, written - start, count);
      written += count;
    }
  }

  /** All up to the properties, for a packet that has {@code rest} bytes after that. */
  private static ByteBuf head(String topic, Options options, int rest, int spareBytes) {
    byte[] name = topic.getBytes(UTF_8);
    int qos = options.qos();
    ByteBuf head = buffer(LONGEST_FIXED_FIELDS + name.length + spareBytes);
    head.writeByte(
        PUBLISH | (options.duplicate() ? DUP : 0) | qos << 1 | (options.retain() ? 1 : 0));
    VariableByteInteger.write(head, Short.BYTES + name.length + (qos > 0 ? Short.BYTES : 0) + rest);
    writeField(head, name);
    return qos > 0 ? head.writeShort(options.packetId()) : head;
  }

  private static byte[] encode(PublishProperties given) {
    return Wire.encode(
        out -> {
          if (given.utf8()) {
            out.writeByte(PAYLOAD_FORMAT_INDICATOR.value()).writeByte(1);
          }
          if (given.contentType() != null) {
            writeField(out.writeByte(CONTENT_TYPE.value()), given.contentType().getBytes(UTF_8));
          }
          if (given.responseTopic() != null) {
            writeField(
                out.writeByte(RESPONSE_TOPIC.value()), given.responseTopic().getBytes(UTF_8));
          }
          if (given.correlationData() != null) {
            writeField(out.writeByte(CORRELATION_DATA.value()), given.correlationData());
          }
          for (Map.Entry<String, String> pair : given.userProperties()) {
            writeField(out.writeByte(USER_PROPERTY.value()), pair.getKey().getBytes(UTF_8));
            writeField(out, pair.getValue().getBytes(UTF_8));
          }
        });
  }

  private static void writeField(ByteBuf out, byte[] bytes) {
    out.writeShort(bytes.length).writeBytes(bytes);
  }

  /** Around a plain array, so that it needs no release. */
  private static ByteBuf buffer(int capacity) {
    return Unpooled.wrappedBuffer(new byte[capacity]).clear();
  }
}
