package io.iotdbmqtt.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Encodings;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;

/**
 * A message's bytes, and all else that a format may know. As text it has no byte-order mark and no
 * trailing NULs, and bytes that do not decode throw a {@link RefusedException}.
 */
@API(status = API.Status.INTERNAL)
public record Payload(byte[] bytes, Origin origin, FormatOptions options) {
  public TimeReader times() {
    return options.times();
  }

  /** The time of a row that has none of its own. */
  public Time receiveTime() {
    return new Time(origin.nanosForUntimedRow(), TimeUnit.NANOSECONDS);
  }

  public String text() {
    return new String(utf8(), UTF_8);
  }

  /** The text as valid UTF-8. As a rule it is the payload's own array, so leave it unchanged. */
  public byte[] utf8() {
    try {
      return withoutTrailingNuls(Encodings.toUtf8(bytes, options.charset()));
    } catch (Encodings.UndecodableException e) {
      throw new RefusedException(
          "the payload is not text: " + e.getMessage() + "; a route can state another charset");
    }
  }

  /** A parser of the text, within the limits of {@link JsonParsing}. */
  public JsonParser json() throws IOException {
    return JsonParsing.FACTORY.createParser(utf8());
  }

  private static byte[] withoutTrailingNuls(byte[] text) {
    int end = text.length;
    for (int at = end - 1; at >= 0 && isPadding(text[at]); at--) {
      if (text[at] == 0) {
        end = at;
      }
    }
    return end == text.length ? text : Arrays.copyOf(text, end);
  }

  private static boolean isPadding(byte b) {
    return b == 0 || b == '\n' || b == '\r' || b == ' ' || b == '\t';
  }
}
