package io.iotdbmqtt.broker.codec;

import io.netty.buffer.ByteBuf;

/** MQTT's numbers of one to four bytes, as in length fields (MQTT 5, section 1.5.5). */
final class VariableByteInteger {
  static final int MAX_WIDTH = 4;
  private static final int MORE = 0x80;

  private VariableByteInteger() {}

  /** The bytes that the number there takes, or 0 if they have not all arrived. */
  static int widthAt(ByteBuf in, int at) {
    for (int width = 1; at + width <= in.writerIndex(); width++) {
      if ((in.getByte(at + width - 1) & MORE) == 0) {
        return width;
      }
      if (width == MAX_WIDTH) {
        throw ProtocolViolation.malformed("its length field has more than 4 bytes");
      }
    }
    return 0;
  }

  static int valueAt(ByteBuf in, int at, int width) {
    int value = 0;
    for (int i = 0; i < width; i++) {
      value |= (in.getByte(at + i) & (MORE - 1)) << (7 * i);
    }
    return value;
  }

  static int widthOf(int value) {
    return value < MORE ? 1 : 1 + widthOf(value >> 7);
  }

  static void write(ByteBuf out, int value) {
    int left = value;
    for (; left >= MORE; left >>= 7) {
      out.writeByte(left | MORE);
    }
    out.writeByte(left);
  }
}
