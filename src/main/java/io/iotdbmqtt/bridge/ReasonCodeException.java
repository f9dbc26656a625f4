package io.iotdbmqtt.bridge;

import io.iotdbmqtt.support.Text;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The other broker has said no, in a CONNACK, a SUBACK or a DISCONNECT. */
final class ReasonCodeException extends IOException {
  private static final long serialVersionUID = 1L;

  private final int code;

  ReasonCodeException(int code, @Nullable String reasonString) {
    super(
        "The broker says: %s (code 0x%02X). %s"
            .formatted(meaning(code), code, Text.printable(reasonString))
            .strip());
    this.code = code;
  }

  boolean refusesVersion() {
    return code == 0x01 || code == 0x84;
  }

  boolean refusesLogin() {
    return code == 0x04 || code == 0x05 || code == 0x86 || code == 0x87;
  }

  /** Codes below 0x80 are those of MQTT 3.1.1's CONNACK. */
  private static String meaning(int code) {
    return switch (code) {
      case 0x00 -> "normal disconnection";
      case 0x01, 0x84 -> "unsupported protocol version";
      case 0x02, 0x85 -> "client id not valid";
      case 0x03, 0x88, 0x89 -> "server unavailable";
      case 0x04, 0x86 -> "bad user name or password";
      case 0x05, 0x87 -> "not authorized";
      case 0x8a -> "banned";
      case 0x8b -> "server shutting down";
      case 0x8d -> "keep-alive timeout";
      case 0x8e -> "another client has connected with the same client id";
      case 0x8f -> "topic filter invalid";
      case 0x97 -> "quota exceeded";
      case 0x9e -> "shared subscriptions not supported";
      case 0xa2 -> "wildcard subscriptions not supported";
      default -> "failure";
    };
  }
}
