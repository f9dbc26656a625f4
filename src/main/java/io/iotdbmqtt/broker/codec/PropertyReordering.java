package io.iotdbmqtt.broker.codec;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.mqtt.MqttMessageType;

/**
 * Works around a fault in Netty's decoder of MQTT 5 properties. It counts their length field as
 * part of them, and so misses a last property that is no longer than that field. The order of
 * properties of different kinds means nothing, so this moves the short ones to the front. That does
 * no harm in a version of Netty without the fault.
 */
final class PropertyReordering {
  private static final int LEVEL_OF_MQTT_5 = 5;
  private static final int WILL_FLAG = 0x04;
  private static final int QOS_FLAGS = 0x06;

  private PropertyReordering() {}

  /** Any packet of MQTT 5 but CONNECT, whose variable header starts at {@code body}. */
  static void inPacket(ByteBuf frame, int body) {
    int first = frame.getUnsignedByte(0);
    int at =
        switch (MqttMessageType.valueOf(first >> 4)) {
          case PUBLISH -> afterString(frame, body) + ((first & QOS_FLAGS) == 0 ? 0 : Short.BYTES);
          case PUBACK, PUBREC, PUBREL, PUBCOMP -> body + Short.BYTES + 1;
          case SUBSCRIBE, UNSUBSCRIBE -> body + Short.BYTES;
          case DISCONNECT, AUTH -> body + 1;
          default -> frame.writerIndex();
        };
    if (at < frame.writerIndex()) {
      reorder(frame, at);
    }
  }

  /** A CONNECT of any version. */
  static void inConnect(ByteBuf frame, int body) {
    int level = afterString(frame, body);
    if (frame.getByte(level) == LEVEL_OF_MQTT_5) {
      int clientId = reorder(frame, level + 2 + Short.BYTES);
      if ((frame.getByte(level + 1) & WILL_FLAG) != 0) {
        reorder(frame, afterString(frame, clientId));
      }
    }
  }

  /** Returns where the properties end. */
  private static int reorder(ByteBuf frame, int lengthField) {
    int width = VariableByteInteger.widthAt(frame, lengthField);
    int start = lengthField + width;
    int end = start + VariableByteInteger.valueAt(frame, lengthField, width);
    int at = start;
    int last = Integer.MAX_VALUE;
    for (; at < end; at += last) {
      last = sizeAt(frame, at);
    }
    if (width == 0 || at != end || end > frame.writerIndex()) {
      throw ProtocolViolation.malformed("its properties do not fit their length field");
    }
    if (last <= width) {
      moveShortOnesFirst(frame, start, end, width);
    }
    return end;
  }

  private static void moveShortOnesFirst(ByteBuf frame, int start, int end, int longestShort) {
    ByteBuf shortOnes = Unpooled.buffer();
    ByteBuf longOnes = Unpooled.buffer();
    for (int at = start; at < end; ) {
      int size = sizeAt(frame, at);
      (size <= longestShort ? shortOnes : longOnes).writeBytes(frame, at, size);
      at += size;
    }
    if (!longOnes.isReadable()) {
      throw ProtocolViolation.malformed("its properties repeat, or their length field is padded");
    }
    frame.setBytes(start + shortOnes.readableBytes(), longOnes).setBytes(start, shortOnes);
  }

  /** By the table in section 2.2.2.2 of MQTT 5. */
  private static int sizeAt(ByteBuf frame, int at) {
    int id = frame.getUnsignedByte(at);
    return switch (id) {
      case 0x01, 0x17, 0x19, 0x24, 0x25, 0x28, 0x29, 0x2A -> 1 + Byte.BYTES;
      case 0x13, 0x21, 0x22, 0x23 -> 1 + Short.BYTES;
      case 0x02, 0x11, 0x18, 0x27 -> 1 + Integer.BYTES;
      case 0x0B -> 1 + VariableByteInteger.widthAt(frame, at + 1);
      case 0x03, 0x08, 0x09, 0x12, 0x15, 0x16, 0x1A, 0x1C, 0x1F -> afterString(frame, at + 1) - at;
      case 0x26 -> afterString(frame, afterString(frame, at + 1)) - at;
      default -> throw ProtocolViolation.malformed("it has the unknown property " + id);
    };
  }

  private static int afterString(ByteBuf frame, int at) {
    return at + Short.BYTES + frame.getUnsignedShort(at);
  }
}
