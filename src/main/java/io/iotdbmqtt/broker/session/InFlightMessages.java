package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.message.Publication;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The messages of QoS 1 and 2 that one session has been sent and has not yet acknowledged (MQTT 5,
 * section 4.3). Guarded by the {@link SessionStore}.
 */
final class InFlightMessages {
  private static final int LEAST_TO_GIVE_UP = 256;

  /** Those that the present connection has yet to get again. */
  final Deque<QueuedMessage> toResend = new ArrayDeque<>(0);

  private final Map<Integer, QueuedMessage> byPacketId = new LinkedHashMap<>();
  private final MqttSession session;
  private final SessionStore store;
  private final QueueUsage usage;
  private int onWire;

  InFlightMessages(MqttSession session, SessionStore store, QueueUsage usage) {
    this.session = session;
    this.store = store;
    this.usage = usage;
  }

  int size() {
    return byPacketId.size();
  }

  Collection<QueuedMessage> oldestFirst() {
    return byPacketId.values();
  }

  /** False if its packet id is in use. */
  boolean restore(QueuedMessage entry) {
    return byPacketId.putIfAbsent(entry.packetId(), entry) == null;
  }

  /** Whether the client's window (MQTT-3.3.4-9) and the packet id allow the message now. */
  boolean hasRoomFor(QueuedMessage entry, int window) {
    return onWire < window && byPacketId.getOrDefault(entry.packetId(), entry) == entry;
  }

  void onSent(QueuedMessage entry) {
    byPacketId.put(entry.packetId(), entry);
    putOnWire(entry);
  }

  /** A new connection gets all that is unacknowledged again, first (MQTT-4.4.0-1). */
  void rewind() {
    toResend.clear();
    toResend.addAll(byPacketId.values());
    toResend.forEach(entry -> entry.onWire = false);
    onWire = 0;
  }

  /** One of QoS 2 that we give up still gets its PUBREL, so that the client frees the packet id. */
  boolean needsResend(QueuedMessage entry) {
    if (!entry.onWire && !entry.released && !session.acl.mayRead(entry.shared.message.topic())) {
      giveUp(entry);
    }
    if (!entry.onWire && entry.released && entry.qos == 1) {
      finish(entry.packetId());
    }
    return !entry.onWire;
  }

  /** PUBREC has come. False if no message of QoS 2 has the id. */
  boolean release(int packetId) {
    QueuedMessage entry = byPacketId.get(packetId);
    if (entry == null || entry.qos != 2) {
      return false;
    }
    putOnWire(entry);
    if (!entry.released) {
      entry.released = true;
      store.saveQueued(session, entry);
    }
    return true;
  }

  /** The client is done with the message. */
  void finish(int packetId) {
    QueuedMessage entry = byPacketId.remove(packetId);
    if (entry != null) {
      putOnWire(entry);
      onWire--;
      usage.remove(entry);
    }
  }

  /** Frees the memory of all that are worth it, and counts those that the client may not have. */
  void giveUpAll(QueueMemory memory) {
    for (QueuedMessage entry : byPacketId.values()) {
      if (entry.shared.size > LEAST_TO_GIVE_UP && !usage.isWriting(entry.shared)) {
        if (!entry.released && (session.connection == null || !entry.onWire)) {
          memory.countDrop(session);
        }
        giveUp(entry);
      }
    }
  }

  /** Drops the content of a message. Its packet id stays in use. */
  private void giveUp(QueuedMessage entry) {
    usage.remove(entry);
    entry.shared = new SharedMessage(Publication.of("-", new byte[0], "", Instant.EPOCH));
    entry.released = true;
    usage.add(entry);
  }

  void clear() {
    byPacketId.values().forEach(usage::remove);
    byPacketId.clear();
    toResend.clear();
  }

  private void putOnWire(QueuedMessage entry) {
    if (!entry.onWire) {
      entry.onWire = true;
      onWire++;
    }
  }
}
