package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.message.Publication;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one session has yet to receive or acknowledge, in order. Guarded by the {@link
 * SessionStore}.
 */
final class SessionQueue {
  private static final int RETAINED_AT_ONCE = 256;
  private static final int RETAINED_BYTES_AT_ONCE = 256 * 1024;
  private static final int LEAST_TO_GIVE_UP = 256;
  private static final long STALLED_MILLIS = 10_000;

  private final MqttSession session;
  private final SessionStore store;
  private final QueueMemory memory;
  private final RetainedMessages retained;
  private final Deque<QueueItem> waiting = new ArrayDeque<>(0);
  private final Map<Integer, QueuedMessage> inFlight = new LinkedHashMap<>();
  private final Deque<QueuedMessage> toResend = new ArrayDeque<>(0);
  private final Map<String, RetainedCursor> cursorsByFilter = new HashMap<>();
  private long nextSequence;
  private long bytes;
  private int onWire;

  /**
   * Set until the client next takes something, so that the queue does not fill up again at once.
   */
  private boolean gaveWay;

  /** A large message that the connection is writing, and so keeps in memory whatever we drop. */
  private @Nullable SharedMessage writing;

  private long writingSinceMillis;

  SessionQueue(
      MqttSession session, SessionStore store, QueueMemory memory, RetainedMessages retained) {
    this.session = session;
    this.store = store;
    this.memory = memory;
    this.retained = retained;
    memory.queues.add(this);
  }

  int size() {
    return waiting.size() - cursorsByFilter.size() + inFlight.size();
  }

  int unacknowledged() {
    return inFlight.size();
  }

  long bytes() {
    return bytes;
  }

  long heldBytes() {
    return Math.max(bytes, writing == null ? 0 : writing.size);
  }

  /** Whether this queue's own limits allow the message. The shared memory may still be full. */
  boolean accepts(SharedMessage shared) {
    while (waiting.peek() instanceof QueuedMessage first && first.shared.hasExpired()) {
      waiting.remove();
      forget(first);
    }
    return isWithinLimits(1, shared.size) && !(gaveWay && memory.isScarce());
  }

  private boolean isWithinLimits(int moreMessages, long moreBytes) {
    return size() + moreMessages <= memory.messagesPerQueue
        && (bytes == 0 || bytes + moreBytes <= memory.bytesPerQueue());
  }

  private boolean fits(int moreMessages, long moreBytes) {
    return isWithinLimits(moreMessages, moreBytes)
        && memory.covers(moreBytes + (long) moreMessages * QueueMemory.ENTRY_BYTES);
  }

  void add(QueuedMessage entry) {
    if (entry.qos > 0) {
      entry.sequence = nextSequence++;
      store.addQueued(session, entry);
    }
    charge(entry);
    waiting.add(entry);
  }

  /** Queues the retained messages of a new subscription: a few at once, or else a cursor. */
  void addRetained(Subscription subscription) {
    cancelRetained(subscription.filter());
    List<SharedMessage> all = retained.matching(subscription.filter());
    long size = all.stream().mapToLong(shared -> shared.size).sum();
    if (all.isEmpty()
        || (all.size() <= RETAINED_AT_ONCE
            && size <= RETAINED_BYTES_AT_ONCE
            && fits(all.size(), size))) {
      all.stream()
          .filter(this::isDeliverable)
          .forEach(shared -> add(asRetained(shared, subscription, store.openCommit())));
      return;
    }
    long first = nextSequence;
    nextSequence += all.size();
    RetainedCursor cursor =
        new RetainedCursor(
            subscription, retained.newestSerial(), first, nextSequence, store.openCommit());
    restore(cursor);
    store.saveCursor(cursor);
  }

  void cancelRetained(String filter) {
    RetainedCursor cursor = cursorsByFilter.remove(filter);
    if (cursor != null) {
      waiting.remove(cursor);
      store.removeCursor(cursor);
    }
  }

  /** Items come from disk in the order of their sequence. */
  void restore(RetainedCursor cursor) {
    nextSequence = cursor.sequence + 1;
    retained.continueAfter(cursor.newestSerial);
    cursorsByFilter.put(cursor.subscription.filter(), cursor);
    waiting.add(cursor);
  }

  void restore(QueuedMessage entry, int perhapsSent) {
    nextSequence = entry.sequence + 1;
    charge(entry);
    boolean sent = entry.released || (waiting.isEmpty() && inFlight.size() < perhapsSent);
    if (!sent || inFlight.putIfAbsent(entry.packetId(), entry) != null) {
      waiting.add(entry);
    }
  }

  /** A new connection gets all that is unacknowledged again, first (MQTT-4.4.0-1). */
  void rewind() {
    toResend.clear();
    toResend.addAll(inFlight.values());
    toResend.forEach(entry -> entry.onWire = false);
    onWire = 0;
  }

  /** QoS 0 does not wait for a client that is away. */
  void onDisconnect() {
    endWriting();
    toResend.clear();
    for (int left = waiting.size(); left > 0; left--) {
      QueueItem item = waiting.remove();
      if (item instanceof QueuedMessage entry && entry.qos == 0) {
        forget(entry);
      } else {
        waiting.add(item);
      }
    }
  }

  /**
   * Moves some of what may be sent now to {@code sends}. The caller has written all that it took
   * before.
   *
   * @return whether more can follow without an acknowledgement from the client
   */
  boolean take(long durableTicket, int window, int maxBytes, Collection<PendingSend> sends) {
    endWriting();
    for (int taken = 0; taken < maxBytes; ) {
      boolean again = !toResend.isEmpty();
      Deque<? extends QueueItem> source = again ? toResend : waiting;
      QueueItem item = source.peek();
      if (item == null) {
        return false;
      } else if (item.commit().ticket > durableTicket) {
        return true;
      } else if (!(item instanceof QueuedMessage next)) {
        if (!advance((RetainedCursor) item)) {
          return false;
        }
      } else if (again ? !needsResend(next) : !isDeliverable(next.shared)) {
        source.remove();
        if (!again) {
          forget(next);
        }
      } else if (next.qos > 0
          && (onWire >= window || (!again && inFlight.containsKey(next.packetId())))) {
        return false;
      } else {
        source.remove();
        sends.add(next.toSend(again));
        send(next, maxBytes);
        taken += next.shared.size;
      }
    }
    return true;
  }

  /** One of QoS 2 that we give up still gets its PUBREL, so that the client frees the packet id. */
  private boolean needsResend(QueuedMessage entry) {
    if (!entry.onWire && !entry.released && !session.acl.mayRead(entry.shared.message.topic())) {
      giveUp(entry);
    }
    if (!entry.onWire && entry.released && entry.qos == 1) {
      finish(entry.packetId());
    }
    return !entry.onWire;
  }

  /**
   * Puts the cursor's next messages in front of it. False if that must wait for acknowledgements.
   */
  private boolean advance(RetainedCursor cursor) {
    List<SharedMessage> next = retained.next(cursor, RETAINED_AT_ONCE);
    if (next.isEmpty()) {
      cancelRetained(cursor.subscription.filter());
      return true;
    }
    String before = cursor.lastTopic;
    long bytesBefore = bytes;
    Deque<QueuedMessage> newestFirst = new ArrayDeque<>();
    for (SharedMessage shared : next) {
      // With nothing under way one always goes, even while other queues fill the memory.
      boolean alone = newestFirst.isEmpty() && inFlight.isEmpty();
      if (!alone
          && (bytes - bytesBefore > RETAINED_BYTES_AT_ONCE
              || !fits(newestFirst.size() + 1, shared.size))) {
        break;
      }
      cursor.lastTopic = shared.message.topic();
      if (isDeliverable(shared)) {
        QueuedMessage entry =
            asRetained(
                shared, cursor.subscription, session.stored ? store.openCommit() : cursor.commit());
        if (entry.qos > 0) {
          entry.sequence = cursor.nextSequence++;
          store.addQueued(session, entry);
        }
        charge(entry);
        newestFirst.push(entry);
      }
    }
    newestFirst.forEach(waiting::push);
    if (cursor.lastTopic.equals(before)) {
      return false;
    }
    store.saveCursor(cursor);
    return true;
  }

  private static QueuedMessage asRetained(
      SharedMessage shared, Subscription to, SessionStore.Commit commit) {
    return new QueuedMessage(
        shared, Math.min(to.qos(), shared.message.qos()), true, to.ids(), commit);
  }

  /** PUBREC has come. False if no message of QoS 2 has the id. */
  boolean release(int packetId) {
    QueuedMessage entry = inFlight.get(packetId);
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
    QueuedMessage entry = inFlight.remove(packetId);
    if (entry != null) {
      putOnWire(entry);
      onWire--;
      forget(entry);
    }
  }

  /** How long its oldest message has waited. */
  long ageMillis(long now) {
    QueueItem oldest = inFlight.isEmpty() ? waiting.peek() : inFlight.values().iterator().next();
    long since = oldest == null ? now : oldest.commit().millis;
    return Math.max(0, now - (writing == null ? since : Math.min(since, writingSinceMillis)));
  }

  /**
   * Frees a little for other queues: the newest message that waits, else those that were sent and
   * not acknowledged, else the one that a stalled connection is stuck in.
   *
   * @return false if there was nothing to free
   */
  boolean giveWay(long now) {
    gaveWay = true;
    for (Iterator<QueueItem> newestFirst = waiting.descendingIterator(); newestFirst.hasNext(); ) {
      if (newestFirst.next() instanceof QueuedMessage entry) {
        newestFirst.remove();
        forget(entry);
        memory.countDrop(session);
        return true;
      }
    }
    long before = bytes;
    for (QueuedMessage entry : inFlight.values()) {
      if (entry.shared.size > LEAST_TO_GIVE_UP && entry.shared != writing) {
        if (!entry.released && (session.connection == null || !entry.onWire)) {
          memory.countDrop(session);
        }
        giveUp(entry);
      }
    }
    if (bytes == before
        && writing != null
        && now - writingSinceMillis > STALLED_MILLIS
        && session.connection != null) {
      session.connection.disconnect(
          Disconnect.QUOTA_EXCEEDED,
          "it has not read a large message in 10 s, and others need the memory");
      endWriting();
      return true;
    }
    return bytes < before;
  }

  /** Drops the content of a message in flight. Its packet id stays in use. */
  private void giveUp(QueuedMessage entry) {
    forget(entry);
    entry.shared = new SharedMessage(Publication.of("-", new byte[0], "", Instant.EPOCH));
    entry.released = true;
    store.addQueued(session, entry);
    charge(entry);
  }

  /** Empties it for good, and returns what another client may get instead (MQTT-4.8.2-5). */
  List<QueuedMessage> close() {
    endWriting();
    List.copyOf(cursorsByFilter.keySet()).forEach(this::cancelRetained);
    List<QueuedMessage> undelivered = new ArrayList<>();
    for (QueuedMessage entry : inFlight.values()) {
      if (entry.qos == 1 && !entry.released) {
        undelivered.add(entry);
      }
      forget(entry);
    }
    for (QueueItem item : waiting) {
      undelivered.add((QueuedMessage) item);
      forget((QueuedMessage) item);
    }
    inFlight.clear();
    waiting.clear();
    toResend.clear();
    memory.queues.remove(this);
    return undelivered;
  }

  /** The ACL may have changed since the message was queued. */
  private boolean isDeliverable(SharedMessage shared) {
    return !shared.hasExpired() && session.acl.mayRead(shared.message.topic());
  }

  private void send(QueuedMessage entry, int bytesAtOnce) {
    gaveWay = false;
    if (entry.shared.size > bytesAtOnce) {
      writing = entry.shared;
      writingSinceMillis = System.currentTimeMillis();
      memory.hold(entry.shared);
    }
    if (entry.qos == 0) {
      forget(entry);
    } else {
      inFlight.put(entry.packetId(), entry);
      putOnWire(entry);
    }
  }

  private void endWriting() {
    if (writing != null) {
      memory.release(writing);
      writing = null;
    }
  }

  private void putOnWire(QueuedMessage entry) {
    if (!entry.onWire) {
      entry.onWire = true;
      onWire++;
    }
  }

  private void charge(QueuedMessage entry) {
    bytes += QueueMemory.ENTRY_BYTES + entry.shared.size;
    memory.hold(entry.shared);
  }

  private void forget(QueuedMessage entry) {
    bytes -= QueueMemory.ENTRY_BYTES + entry.shared.size;
    memory.release(entry.shared);
    if (entry.qos > 0) {
      store.removeQueued(session, entry);
    }
  }
}
