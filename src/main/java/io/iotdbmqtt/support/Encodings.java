package io.iotdbmqtt.support;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import org.apiguardian.api.API;

/** Turns bytes into text strictly: what does not decode is an error, never a replacement mark. */
@API(status = API.Status.INTERNAL)
public final class Encodings {
  /** UTF-32LE stands before UTF-16LE, whose mark is the start of its own. */
  private static final List<Mark> MARKS =
      List.of(
          new Mark(UTF_8),
          new Mark(Charset.forName("UTF-32LE")),
          new Mark(Charset.forName("UTF-32BE")),
          new Mark(UTF_16LE),
          new Mark(UTF_16BE));

  private static final VarHandle EIGHT_BYTES =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private Encodings() {}

  private static final class Mark {
    final Charset charset;
    final byte[] bytes;

    Mark(Charset charset) {
      this.charset = charset;
      bytes = "\ufeff".getBytes(charset);
    }

    boolean opens(byte[] text) {
      int length = bytes.length;
      return text.length >= length && Arrays.equals(bytes, 0, length, text, 0, length);
    }
  }

  /** Bytes that are not text in the charset that applies. */
  public static final class UndecodableException extends Exception {
    private static final long serialVersionUID = 1L;

    UndecodableException(String message) {
      super(message, null, false, false);
    }
  }

  /** Decodes by the byte-order mark, which is dropped, or else in the given charset. */
  public static String decode(byte[] bytes, Charset unmarked) throws UndecodableException {
    for (Mark mark : MARKS) {
      if (mark.opens(bytes)) {
        return decode(bytes, mark.bytes.length, mark.charset);
      }
    }
    return decode(bytes, 0, unmarked);
  }

  /** As {@link #decode(byte[], Charset)}, but to UTF-8. Plain ASCII comes back as it is. */
  public static byte[] toUtf8(byte[] bytes, Charset unmarked) throws UndecodableException {
    return unmarked.equals(UTF_8) && isAscii(bytes)
        ? bytes
        : decode(bytes, unmarked).getBytes(UTF_8);
  }

  private static boolean isAscii(byte[] bytes) {
    long all = 0;
    int at = 0;
    for (; at <= bytes.length - Long.BYTES; at += Long.BYTES) {
      all |= (long) EIGHT_BYTES.get(bytes, at);
    }
    for (; at < bytes.length; at++) {
      all |= bytes[at];
    }
    return (all & 0x8080808080808080L) == 0;
  }

  private static String decode(byte[] bytes, int from, Charset charset)
      throws UndecodableException {
    ByteBuffer in = ByteBuffer.wrap(bytes, from, bytes.length - from);
    try {
      return charset.newDecoder().decode(in).toString();
    } catch (CharacterCodingException e) {
      int at = Math.min(in.position(), bytes.length - 1);
      long line =
          new String(bytes, from, at - from, charset).chars().filter(c -> c == '\n').count();
      throw new UndecodableException(
          "byte 0x%02X in line %s is not valid %s".formatted(bytes[at], line + 1, charset.name()));
    }
  }
}
