package io.iotdbmqtt.broker;

import io.netty.channel.Channel;

/**
 * Decides when one connection may write its replies, and when its subscriptions' messages. Neither
 * goes out before it is on disk, or into the middle of the other. For its event loop.
 */
final class OutboundFlowControl {
  private final MqttConnection connection;
  private final AckQueue replies;
  private final Channel channel;

  OutboundFlowControl(MqttConnection connection) {
    this.connection = connection;
    replies = connection.replies;
    channel = connection.channel;
  }

  void writeReplies(long durableTicket) {
    if (!isInBatch() && replies.writeDue(durableTicket, channel)) {
      channel.flush();
    }
  }

  boolean canDeliver(long durableTicket) {
    ConnectedClient client = connection.client;
    return client != null
        && !client.sender.isBlocked()
        && (client.sender.isInBatch()
            || (connection.phase == ConnectionPhase.OPEN
                && client.sender.mayTake(durableTicket)
                && replies.hasBegun()
                && channel.isWritable()))
        && channel.isActive();
  }

  /** Writes one chunk of the subscriptions' messages, if it can. */
  void deliver(long durableTicket, int chunkBytes) {
    // A SUBACK goes ahead of the messages that it brings.
    writeReplies(durableTicket);
    ConnectedClient client = connection.client;
    if (client != null && canDeliver(durableTicket)) {
      if (!client.sender.isInBatch()) {
        client.sender.takeBatch(durableTicket, chunkBytes);
      }
      if (client.sender.isInBatch()) {
        client.sender.writeChunk(channel, chunkBytes);
      }
    }
  }

  /** Whether the journal's next commit may let something go out. */
  boolean waitsForJournal(long durableTicket) {
    ConnectedClient client = connection.client;
    return !replies.isEmpty()
        || (connection.phase == ConnectionPhase.OPEN
            && client != null
            && client.sender.waitsForDisk(durableTicket));
  }

  /** Whether a reply is late because of us, and not because the client does not read. */
  boolean owesReply() {
    return !replies.isEmpty() && channel.isWritable() && !isInBatch();
  }

  boolean isDrained() {
    return replies.isEmpty() && !isInBatch();
  }

  private boolean isInBatch() {
    return connection.client != null && connection.client.sender.isInBatch();
  }
}
