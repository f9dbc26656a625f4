package io.iotdbmqtt.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;

/**
 * Reads MQTT's data types (MQTT 5, section 1.5) from a stream, one packet after the other and never
 * past the end of the current one. What the caller leaves unread is never held in memory.
 */
final class PacketInput {
  private static final int MAX_LENGTH_BYTES = 4;

  private final DataInputStream in;
  private int remaining;

  PacketInput(InputStream in) {
    this.in = new DataInputStream(in);
  }

  /** Moves on to the next packet, and returns its first byte: the type and the flags. */
  int nextPacket() throws IOException {
    skip(remaining);
    int first = in.readUnsignedByte();
    remaining = MAX_LENGTH_BYTES;
    remaining = readVariableInteger();
    return first;
  }

  /** How many bytes of the packet are unread. */
  int remaining() {
    return remaining;
  }

  int readByte() throws IOException {
    take(1);
    return in.readUnsignedByte();
  }

  int readTwoBytes() throws IOException {
    take(2);
    return in.readUnsignedShort();
  }

  long readFourBytes() throws IOException {
    take(4);
    return Integer.toUnsignedLong(in.readInt());
  }

  int readVariableInteger() throws IOException {
    int value = 0;
    for (int i = 0; i < MAX_LENGTH_BYTES; i++) {
      int next = readByte();
      value |= (next & 0x7f) << (7 * i);
      if (next < 0x80) {
        return value;
      }
    }
    throw malformed();
  }

  byte[] readBinary() throws IOException {
    return readBytes(readTwoBytes());
  }

  String readText() throws IOException {
    return new String(readBinary(), UTF_8);
  }

  byte[] readBytes(int count) throws IOException {
    take(count);
    byte[] bytes = new byte[count];
    in.readFully(bytes);
    return bytes;
  }

  void skip(int count) throws IOException {
    take(count);
    in.skipNBytes(count);
  }

  private void take(int count) throws ProtocolException {
    if (count > remaining) {
      throw malformed();
    }
    remaining -= count;
  }

  static ProtocolException malformed() {
    return new ProtocolException("It sent something that is no MQTT packet");
  }
}
