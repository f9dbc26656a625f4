package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The severity of an OPC UA StatusCode, which is in its top two bits. */
enum OpcUaQuality {
  GOOD,
  UNCERTAIN,
  BAD;

  /** Of a number, a symbol such as BadNoCommunication, or an object of both. Else null. */
  static @Nullable OpcUaQuality of(JsonNode status) {
    JsonNode code = status.isObject() ? JsonBodies.first(status, "Code", "Symbol") : status;
    if (code.isNumber()) {
      return ofCode(code.longValue());
    }
    String text = code.asText("").strip().toUpperCase(Locale.ROOT);
    if (text.matches("0X\\p{XDigit}{1,8}|-?[1-9]\\d{0,9}|0")) {
      return ofCode(Long.decode(text));
    }
    for (OpcUaQuality quality : values()) {
      if (text.startsWith(quality.name())) {
        return quality;
      }
    }
    return null;
  }

  private static OpcUaQuality ofCode(long code) {
    return (code & 0x8000_0000L) != 0 ? BAD : (code & 0x4000_0000L) != 0 ? UNCERTAIN : GOOD;
  }

  /** As the records spell it. */
  String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
