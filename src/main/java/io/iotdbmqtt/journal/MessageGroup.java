package io.iotdbmqtt.journal;

import io.iotdbmqtt.message.Publication;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;

/**
 * The messages of one fsync, which are one entry of the log.
 *
 * @param firstNumber messages are numbered from 0 for the life of a home
 * @param openedMillis when the first of them arrived
 */
record MessageGroup(long firstNumber, long openedMillis, List<Publication> messages) {
  static void writeHeader(ByteBuf out, long firstNumber) {
    out.writeLong(firstNumber).writeLong(System.currentTimeMillis());
  }

  static MessageGroup decode(byte[] entry, NameInterner names) {
    ByteBuf in = Unpooled.wrappedBuffer(entry);
    MessageGroup group = new MessageGroup(in.readLong(), in.readLong(), new ArrayList<>());
    while (in.isReadable()) {
      group.messages.add(Publication.readFrom(in, names));
    }
    return group;
  }
}
