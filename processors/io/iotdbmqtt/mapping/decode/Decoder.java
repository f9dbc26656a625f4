package io.iotdbmqtt.mapping.decode;

import org.apiguardian.api.API;

/**
 * Parses one kind of payload into documents, such as the lines of CSV. Several threads may call it.
 */
@API(status = API.Status.INTERNAL)
@FunctionalInterface
public interface Decoder {
  /**
   * Hands each document to {@link DecodeContext#emit}. A bad part is refused in {@link
   * DecodeContext#rows}; a {@link io.iotdbmqtt.message.RefusedException} gives up on the rest.
   */
  void decode(DecodeContext message);

  /** For a body that an earlier step of the route has parsed into maps, lists and values. */
  default void decodeParsed(Object body, DecodeContext message) {
    message.emit(ParsedBodies.convert(body, message));
  }
}
