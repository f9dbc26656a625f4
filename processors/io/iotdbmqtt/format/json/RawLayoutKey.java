package io.iotdbmqtt.format.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.NameKey;
import io.iotdbmqtt.message.RefusedException;
import java.io.IOException;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A list of measurements and then a device, as the bytes of their JSON. It finds their {@link
 * Layout} in a cache, so that names are parsed only the first time. It is comparable, so that keys
 * with one hash cannot slow the cache down.
 */
final class RawLayoutKey implements Comparable<RawLayoutKey> {
  private final byte[] json;
  private final int hash;

  private RawLayoutKey(byte[] json) {
    this.json = json;
    CRC32C crc = new CRC32C();
    crc.update(json, 0, json.length);
    hash = (int) crc.getValue();
  }

  static RawLayoutKey of(byte[] text, int device, int deviceEnd, int names, int namesEnd) {
    byte[] json = new byte[namesEnd - names + deviceEnd - device];
    System.arraycopy(text, names, json, 0, namesEnd - names);
    System.arraycopy(text, device, json, namesEnd - names, deviceEnd - device);
    return new RawLayoutKey(json);
  }

  int length() {
    return json.length;
  }

  /** Throws a {@link RefusedException} unless the bytes are a list of strings and one string. */
  Layout layout() {
    try (JsonParser parser = JsonParsing.FACTORY.createParser(json)) {
      NameKey key = new NameKey();
      parser.nextToken();
      for (int count = 1; parser.nextToken() == JsonToken.VALUE_STRING; count++) {
        Layout.checkWidth(count);
        key.add(parser.getText());
      }
      if (parser.currentToken() != JsonToken.END_ARRAY
          || parser.nextToken() != JsonToken.VALUE_STRING) {
        throw new RefusedException("the names are not all strings");
      }
      key.add(parser.getText());
      return JsonObjectReader.layout(key.pack());
    } catch (IOException e) {
      throw JsonParsing.refusal(e);
    }
  }

  @Override
  public int compareTo(RawLayoutKey other) {
    return Arrays.compare(json, other.json);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RawLayoutKey names && Arrays.equals(json, names.json);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
