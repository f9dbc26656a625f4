package io.iotdbmqtt.mapping.decode;

import io.iotdbmqtt.message.RefusedException;
import org.apiguardian.api.API;

/** The whole payload is one value, such as {@code 21.5} or {@code ON}. */
@API(status = API.Status.INTERNAL)
public final class BareValueDecoder implements Decoder {
  @Override
  public void decode(DecodeContext message) {
    String text;
    try {
      text = message.payload().text();
    } catch (RefusedException e) {
      throw new RefusedException(e.getMessage() + ", or read bytes with mapping:binary");
    }
    byte[] bytes = message.payload().bytes();
    // NULs after a text are padding, but with no text before them they are a number.
    ControlCharacters.refuseIn(text.isEmpty() && bytes.length > 0 && bytes[0] == 0 ? "\0" : text);
    if (!text.isBlank()) {
      message.emit(PayloadValue.of(PayloadValue.Type.WORD, text.strip()));
    }
  }
}
