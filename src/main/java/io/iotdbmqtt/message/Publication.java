package io.iotdbmqtt.message;

import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import java.time.Instant;
import java.util.function.UnaryOperator;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A message as it was received.
 *
 * @param user the IoTDB user whose privileges apply; null for {@code iotdb_user}
 * @param receivedNanos since the epoch
 * @param crowded whether a burst has forced it to share its receive time with another message
 * @param hops how many routes in a row have republished it
 */
@API(status = API.Status.INTERNAL)
public record Publication(
    String topic,
    byte[] payload,
    int qos,
    boolean retain,
    String clientId,
    @Nullable String user,
    long receivedNanos,
    boolean crowded,
    int hops,
    PublishProperties properties) {
  private static final int QOS = 0x03;
  private static final int RETAIN = 0x04;
  private static final int CROWDED = 0x08;
  private static final int HAS_PROPERTIES = 0x10;

  /** A QoS 1 message of no user, with nothing else to it. */
  public static Publication of(String topic, byte[] payload, String clientId, Instant receivedAt) {
    long nanos = nanos(receivedAt);
    return new Publication(
        topic, payload, 1, false, clientId, null, nanos, false, 0, PublishProperties.NONE);
  }

  public static long nanos(Instant time) {
    return time.getEpochSecond() * 1_000_000_000L + time.getNano();
  }

  public Instant receivedAt() {
    return Instant.ofEpochSecond(0, receivedNanos);
  }

  /** Writes the stored form. */
  public void writeTo(ByteBuf out) {
    boolean hasProperties = !properties.isEmpty();
    out.writeByte(
        qos
            | (retain ? RETAIN : 0)
            | (crowded ? CROWDED : 0)
            | (hasProperties ? HAS_PROPERTIES : 0));
    out.writeByte(hops).writeLong(receivedNanos);
    Wire.writeText(out, topic);
    Wire.writeBytes(out, payload);
    Wire.writeText(out, clientId);
    Wire.writeText(out, user);
    if (hasProperties) {
      properties.writeTo(out);
    }
  }

  public static Publication readFrom(ByteBuf in) {
    return readFrom(in, UnaryOperator.identity());
  }

  /** {@code names} may replace the topic, the client id and the user with an equal String. */
  public static Publication readFrom(ByteBuf in, UnaryOperator<String> names) {
    int flags = in.readByte();
    int hops = in.readUnsignedByte();
    long receivedNanos = in.readLong();
    String topic = names.apply(Wire.readText(in));
    byte[] payload = Wire.readBytes(in);
    String clientId = names.apply(Wire.readText(in));
    String user = Wire.readOptionalText(in);
    return new Publication(
        topic,
        payload,
        flags & QOS,
        (flags & RETAIN) != 0,
        clientId,
        user == null ? null : names.apply(user),
        receivedNanos,
        (flags & CROWDED) != 0,
        hops,
        (flags & HAS_PROPERTIES) != 0 ? PublishProperties.readFrom(in) : PublishProperties.NONE);
  }
}
