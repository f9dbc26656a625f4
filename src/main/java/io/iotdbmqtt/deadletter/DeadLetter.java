package io.iotdbmqtt.deadletter;

import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Instant;
import org.apiguardian.api.API;

/**
 * A message, whole, and why it was not stored.
 *
 * @param messageNumber its place in the journal, by which a repeat is recognised
 */
@API(status = API.Status.INTERNAL)
public record DeadLetter(
    long id, long messageNumber, Instant failedAt, String reason, Publication message) {
  byte[] encode() {
    return Wire.encode(
        out -> {
          out.writeLong(id).writeLong(messageNumber).writeLong(failedAt.toEpochMilli());
          Wire.writeText(out, reason);
          message.writeTo(out);
        });
  }

  static DeadLetter decode(byte[] stored) {
    ByteBuf in = Unpooled.wrappedBuffer(stored);
    return new DeadLetter(
        in.readLong(),
        in.readLong(),
        Instant.ofEpochMilli(in.readLong()),
        Wire.readText(in),
        Publication.readFrom(in));
  }
}
