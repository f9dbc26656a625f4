package io.iotdbmqtt.broker;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.codec.mqtt.MqttMessage;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The answers of one connection, each waiting until its ticket is on disk and all before it have
 * gone (MQTT-4.6.0-2). For the connection's event loop.
 */
final class AckQueue {
  private static final int MAX_WEIGHT = 256 * 1024;
  private static final int PUBACK_BYTES = 4;
  private static final int PUBACK_HEADER = 0x4002_0000;
  private static final int PACKET_WEIGHT = 64;

  private final Deque<Reply> queue = new ArrayDeque<>(2);
  private final TrafficCounters traffic;
  private long unanswered;
  private int weight;
  private boolean begun;

  /** A packet, or else a run of plain PUBACKs, which go out in one buffer. */
  private static final class Reply {
    private static final char[] NO_IDS = {};

    final long ticket;
    final @Nullable MqttMessage packet;
    char[] ids = NO_IDS;
    int count;

    Reply(long ticket, @Nullable MqttMessage packet) {
      this.ticket = ticket;
      this.packet = packet;
    }
  }

  AckQueue(TrafficCounters traffic) {
    this.traffic = traffic;
  }

  /** A message that gets no answer. Later answers wait for it, so a ping shows it is on disk. */
  void addNone(long ticket) {
    unanswered = ticket;
  }

  void add(long ticket, MqttMessage packet) {
    queue.add(new Reply(Math.max(ticket, unanswered), packet));
    weight += PACKET_WEIGHT;
  }

  void addPubAck(long ticket, int packetId) {
    Reply run = queue.peekLast();
    if (run == null || run.packet != null || run.ticket != ticket) {
      run = new Reply(ticket, null);
      queue.add(run);
      weight += PACKET_WEIGHT;
    }
    if (run.count == run.ids.length) {
      run.ids = Arrays.copyOf(run.ids, Math.max(4, 4 * run.count));
    }
    run.ids[run.count++] = (char) packetId;
    weight += PUBACK_BYTES;
  }

  /** Writes without a flush, and tells whether there was anything. */
  boolean writeDue(long durableTicket, Channel channel) {
    boolean wrote = false;
    while (!queue.isEmpty() && queue.peek().ticket <= durableTicket && channel.isWritable()) {
      Reply reply = queue.remove();
      weight -= PACKET_WEIGHT + reply.count * PUBACK_BYTES;
      Object packet = reply.packet == null ? pubAcks(reply, channel) : reply.packet;
      channel.write(packet, channel.voidPromise());
      traffic.packetsSent.add(Math.max(1, reply.count));
      wrote = true;
    }
    begun |= wrote;
    return wrote;
  }

  private static ByteBuf pubAcks(Reply run, Channel channel) {
    ByteBuf out = channel.alloc().ioBuffer(run.count * PUBACK_BYTES);
    for (int i = 0; i < run.count; i++) {
      out.writeInt(PUBACK_HEADER | run.ids[i]);
    }
    return out;
  }

  boolean isEmpty() {
    return queue.isEmpty();
  }

  /** Whether the first, which is the CONNACK, has gone. */
  boolean hasBegun() {
    return begun;
  }

  /** Whether so many wait that the client must not be read. */
  boolean isFull() {
    return weight > MAX_WEIGHT;
  }
}
