package io.iotdbmqtt.format.json;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The keys of an element. */
enum JsonKey {
  DEVICE,
  TIMESTAMP,
  TIMESTAMPS,
  MEASUREMENTS,
  VALUES,
  DATATYPES;

  private static final JsonKey[] ALL = values();

  final String text = name().toLowerCase(Locale.ROOT);
  final int bit = 1 << ordinal();

  /** In any letter case. */
  static @Nullable JsonKey of(String written) {
    for (JsonKey key : ALL) {
      if (key.text.equals(written)) {
        return key;
      }
    }
    for (JsonKey key : ALL) {
      if (key.text.equalsIgnoreCase(written)) {
        return key;
      }
    }
    return null;
  }

  @Override
  public String toString() {
    return "'" + text + "'";
  }
}
