package io.iotdbmqtt.writer;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.WriteTracker;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.RowCodec;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A message's rows in a hold, with the message itself for the case that they are refused later. */
final class HeldWrite extends PendingWrite {
  private static final long NO_NUMBER = -1;

  private final @Nullable Publication message;
  private final long messageNumber;

  private HeldWrite(
      List<Row> rows, WriteOptions options, @Nullable Publication message, long messageNumber) {
    super(rows, options);
    this.message = message;
    this.messageNumber = messageNumber;
  }

  /** Some of the rows of a write. */
  static HeldWrite of(PendingWrite whole, List<Row> rows) {
    Delivery delivery = whole.delivery();
    WriteTracker tracker = delivery == null ? null : delivery.tracker();
    return delivery != null && tracker != null && delivery.claimMessage()
        ? new HeldWrite(rows, whole.options, delivery.publication(), tracker.messageNumber())
        : new HeldWrite(rows, whole.options, null, NO_NUMBER);
  }

  void writeTo(ByteBuf out) {
    out.writeBoolean(options.aligned()).writeLong(messageNumber);
    if (message != null) {
      message.writeTo(out);
    }
    RowCodec.write(out, rows);
  }

  static HeldWrite readFrom(ByteBuf in, Model model, @Nullable String user) {
    WriteOptions options = new WriteOptions(user, in.readBoolean());
    long number = in.readLong();
    Publication message = number == NO_NUMBER ? null : Publication.readFrom(in);
    return new HeldWrite(RowCodec.read(in, model), options, message, number);
  }

  /** Completes once the letter is on disk. A message that has one already gets no second. */
  CompletableFuture<Void> deadLetter(
      DeadLetters deadLetters, String reason, Model model, TimeUnit precision) {
    return message == null
        ? deadLetters.add(RowsJson.letterOf(this, model, precision), reason)
        : deadLetters.add(message, reason, messageNumber, true);
  }
}
