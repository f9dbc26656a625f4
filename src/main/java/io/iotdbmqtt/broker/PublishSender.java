package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.OutgoingPacket;
import io.iotdbmqtt.broker.codec.ReplyPackets;
import io.iotdbmqtt.broker.session.PendingSend;
import io.iotdbmqtt.broker.session.SessionHandle;
import io.iotdbmqtt.message.Publication;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttPubReplyMessageVariableHeader;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Sends a session's queue as fast as its client reads and acknowledges. It takes a small batch from
 * the queue, and writes it in chunks. The next chunk waits until the socket has taken the last, so
 * a slow subscriber costs one chunk of memory, however large its messages are. For one event loop.
 */
final class PublishSender {
  /** An alias, and what it may add to two length fields. */
  private static final int ALIAS_BYTES = 5;

  private static final long NO_TICKET = -1;

  private final SessionHandle session;
  private final ConnectParameters parameters;
  private final TopicAliases aliases;
  private final AckQueue replies;
  private final TrafficCounters traffic;
  private final Runnable onUnblocked;
  private final Deque<PendingSend> taken = new ArrayDeque<>(0);
  private final Deque<OutgoingPacket> batch = new ArrayDeque<>(0);
  private long batchBytes;
  private boolean blocked;

  /** Whether the queue may hold something that the client has room for. */
  private boolean due = true;

  /** What is next in the queue was not on disk yet at this ticket. */
  private long waitedAtTicket = NO_TICKET;

  PublishSender(
      SessionHandle session,
      ConnectParameters parameters,
      TopicAliases aliases,
      MqttConnection connection,
      TrafficCounters traffic) {
    this.session = session;
    this.parameters = parameters;
    this.aliases = aliases;
    this.traffic = traffic;
    replies = connection.replies;
    onUnblocked = connection::requestDelivery;
  }

  void markDue() {
    due = true;
    waitedAtTicket = NO_TICKET;
  }

  /** While this holds, a packet may be half written, so nothing else may be. */
  boolean isInBatch() {
    return !batch.isEmpty();
  }

  /** Whether the socket has yet to take the last chunk. */
  boolean isBlocked() {
    return blocked;
  }

  boolean mayTake(long durableTicket) {
    return due && durableTicket > waitedAtTicket;
  }

  boolean waitsForDisk(long durableTicket) {
    return due && durableTicket <= waitedAtTicket;
  }

  void takeBatch(long durableTicket, int chunkBytes) {
    due = session.take(durableTicket, parameters.window(), chunkBytes, taken);
    waitedAtTicket = due && taken.isEmpty() ? durableTicket : NO_TICKET;
    for (PendingSend send = taken.poll(); send != null; send = taken.poll()) {
      OutgoingPacket packet = encode(send);
      if (packet != null) {
        batch.add(packet);
        batchBytes += packet.remaining();
        traffic.packetsSent.increment();
        traffic.publishesSent.add(send.released() ? 0 : 1);
      } else if (send.options().qos() > 0) {
        finish(send.options().packetId());
      }
    }
  }

  /** Writes and flushes the next part of the batch. */
  void writeChunk(Channel channel, int chunkBytes) {
    int size = (int) Math.min(batchBytes, chunkBytes);
    ByteBuf chunk = channel.alloc().ioBuffer(size, size);
    batchBytes -= size;
    while (chunk.isWritable()) {
      batch.element().writeTo(chunk);
      if (batch.element().remaining() == 0) {
        batch.remove();
      }
    }
    ChannelFuture written = channel.writeAndFlush(chunk);
    if (!written.isSuccess()) {
      blocked = true;
      written.addListener(
          done -> {
            if (done.isSuccess()) {
              blocked = false;
              onUnblocked.run();
            } else {
              channel.close();
            }
          });
    }
  }

  /** PUBACK, PUBREC or PUBCOMP. */
  void onAcknowledgement(MqttMessage packet) {
    MqttPubReplyMessageVariableHeader header =
        (MqttPubReplyMessageVariableHeader) packet.variableHeader();
    int packetId = header.messageId();
    // Codes from 0x80 are failures, and end the exchange (MQTT-4.4.0-2).
    if (packet.fixedHeader().messageType() != MqttMessageType.PUBREC || header.reasonCode() < 0) {
      finish(packetId);
    } else {
      session
          .onPubRec(packetId)
          .ifPresent(
              known ->
                  replies.add(
                      known.ticket(),
                      ReplyPackets.reply(
                          MqttMessageType.PUBREL,
                          packetId,
                          known.value() ? ReplyPackets.SUCCESS : ReplyPackets.ID_NOT_FOUND)));
    }
  }

  private void finish(int packetId) {
    session.finish(packetId);
    markDue();
  }

  /** Null if the packet is larger than the client takes (MQTT-3.1.2-25). */
  private @Nullable OutgoingPacket encode(PendingSend send) {
    Publication message = send.message();
    if (send.released()) {
      return OutgoingPacket.pubRel(send.options().packetId());
    }
    if (!parameters.mqtt5()) {
      return OutgoingPacket.publish3(message, send.options());
    }
    OutgoingPacket plain = OutgoingPacket.publish5(message, send.options(), message.topic(), 0);
    long spare = parameters.maxPacketBytes() - plain.remaining();
    if (spare < ALIAS_BYTES || !aliases.isOfferedByClient()) {
      return spare < 0 ? null : plain;
    }
    int known = aliases.known(message.topic());
    return known != 0
        ? OutgoingPacket.publish5(message, send.options(), "", known)
        : OutgoingPacket.publish5(
            message, send.options(), message.topic(), aliases.assign(message.topic()));
  }
}
