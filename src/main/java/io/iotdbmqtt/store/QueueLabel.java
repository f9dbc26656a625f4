package io.iotdbmqtt.store;

import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * Whose messages a {@link StoredQueue} holds, and why they wait. It is stored with the queue, so it
 * can be shown while the server is stopped.
 *
 * @param name the route's id, the user's name or the client's id
 * @param key what the queue's owner needs to know it again
 * @param blocked whether nothing can leave the queue until its cause is mended
 */
@API(status = API.Status.INTERNAL)
public record QueueLabel(
    Kind kind, String name, List<String> key, String cause, String advice, boolean blocked) {

  /** The names are part of the stored format. */
  @API(status = API.Status.INTERNAL)
  public enum Kind {
    /** Messages for a route that is slow or stopped. */
    ROUTE,
    /** Messages of a client that floods. */
    CLIENT,
    /** Rows of a user that IoTDB does not take for now. */
    USER
  }

  void writeTo(ByteBuf out) {
    Stream.of(kind.name(), name, cause, advice).forEach(text -> Wire.writeText(out, text));
    Wire.writeTexts(out.writeBoolean(blocked), key);
  }

  static QueueLabel readFrom(ByteBuf in) {
    Kind kind = Kind.valueOf(Wire.readText(in));
    String name = Wire.readText(in);
    String cause = Wire.readText(in);
    String advice = Wire.readText(in);
    boolean blocked = in.readBoolean();
    return new QueueLabel(kind, name, Wire.readTexts(in), cause, advice, blocked);
  }
}
