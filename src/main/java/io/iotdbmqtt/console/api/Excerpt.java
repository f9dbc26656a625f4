package io.iotdbmqtt.console.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.HexFormat;
import org.apiguardian.api.API;

/**
 * The start of a payload, for people: as text if it is UTF-8, else in hexadecimal.
 *
 * @param bytes the size of the whole payload
 */
@API(status = API.Status.INTERNAL)
public record Excerpt(String text, int bytes, boolean binary, boolean cut) {
  private static final int MAX_TEXT = 2048;
  private static final int MAX_BINARY = 256;

  public static Excerpt of(byte[] payload) {
    boolean cut = payload.length > MAX_TEXT;
    ByteBuffer start = ByteBuffer.wrap(payload, 0, Math.min(payload.length, MAX_TEXT));
    CharBuffer text = CharBuffer.allocate(start.remaining());
    if (!UTF_8.newDecoder().decode(start, text, !cut).isError()) {
      return new Excerpt(text.flip().toString(), payload.length, false, cut);
    }
    int shown = Math.min(payload.length, MAX_BINARY);
    String hex = HexFormat.ofDelimiter(" ").formatHex(payload, 0, shown);
    return new Excerpt(hex, payload.length, true, shown < payload.length);
  }
}
