package io.iotdbmqtt.mapping.decode;

import io.iotdbmqtt.message.RefusedException;

/** Tells packed numbers from text. Bytes like {@code 01 41} are valid UTF-8, but are no word. */
final class ControlCharacters {
  private ControlCharacters() {}

  static void refuseIn(String text) {
    for (int at = 0; at < text.length(); at++) {
      char c = text.charAt(at);
      if (Character.isISOControl(c) && c != '\t' && c != '\n' && c != '\r') {
        throw new RefusedException(
            "the control byte 0x%02X is not text; read bytes with mapping:binary"
                .formatted((int) c));
      }
    }
  }
}
