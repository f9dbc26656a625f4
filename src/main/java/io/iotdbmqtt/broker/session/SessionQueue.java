package io.iotdbmqtt.broker.session;

import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;

/**
 * What one session has yet to receive or acknowledge, in order. Guarded by the {@link
 * SessionStore}.
 */
final class SessionQueue {
  private static final long STALLED_MILLIS = 10_000;

  final QueueUsage usage;
  final InFlightMessages inFlight;
  final RetainedDelivery retained;

  private final MqttSession session;
  private final QueueMemory memory;
  private final Deque<QueueItem> waiting = new ArrayDeque<>(0);
  private long nextSequence;

  /**
   * Set until the client next takes something, so that the queue does not fill up again at once.
   */
  private boolean gaveWay;

  SessionQueue(
      MqttSession session, SessionStore store, QueueMemory memory, RetainedMessages retained) {
    this.session = session;
    this.memory = memory;
    usage = new QueueUsage(session, store, memory);
    inFlight = new InFlightMessages(session, store, usage);
    this.retained = new RetainedDelivery(this, store, retained);
    memory.queues.add(this);
  }

  int size() {
    return waiting.size() - retained.cursorCount() + inFlight.size();
  }

  /** Whether this queue's own limits allow the message. The shared memory may still be full. */
  boolean accepts(SharedMessage shared) {
    while (waiting.peek() instanceof QueuedMessage first && first.shared.hasExpired()) {
      waiting.remove();
      usage.remove(first);
    }
    return isWithinLimits(1, shared.size) && !(gaveWay && memory.isScarce());
  }

  private boolean isWithinLimits(int moreMessages, long moreBytes) {
    return size() + moreMessages <= memory.messagesPerQueue
        && (usage.bytes() == 0 || usage.bytes() + moreBytes <= memory.bytesPerQueue());
  }

  boolean fits(int moreMessages, long moreBytes) {
    return isWithinLimits(moreMessages, moreBytes)
        && memory.covers(moreBytes + (long) moreMessages * QueueMemory.ENTRY_BYTES);
  }

  void add(QueuedMessage entry) {
    if (entry.qos > 0) {
      entry.sequence = nextSequence++;
    }
    usage.add(entry);
    waiting.add(entry);
  }

  /** Its sequence and its usage are the caller's to set. */
  void putFirst(QueuedMessage entry) {
    waiting.push(entry);
  }

  long nextSequence() {
    return nextSequence;
  }

  void addCursor(RetainedCursor cursor) {
    nextSequence = cursor.sequence + 1;
    waiting.add(cursor);
  }

  void removeCursor(RetainedCursor cursor) {
    waiting.remove(cursor);
  }

  /** Items come from disk in the order of their sequence. */
  void restore(QueuedMessage entry, int perhapsSent) {
    nextSequence = entry.sequence + 1;
    usage.restore(entry);
    boolean sent = entry.released || (waiting.isEmpty() && inFlight.size() < perhapsSent);
    if (!sent || !inFlight.restore(entry)) {
      waiting.add(entry);
    }
  }

  /** QoS 0 does not wait for a client that is away. */
  void onDisconnect() {
    usage.endWriting();
    inFlight.toResend.clear();
    for (int left = waiting.size(); left > 0; left--) {
      QueueItem item = waiting.remove();
      if (item instanceof QueuedMessage entry && entry.qos == 0) {
        usage.remove(entry);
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
    usage.endWriting();
    for (int taken = 0; taken < maxBytes; ) {
      boolean again = !inFlight.toResend.isEmpty();
      Deque<? extends QueueItem> source = again ? inFlight.toResend : waiting;
      QueueItem item = source.peek();
      if (item == null) {
        return false;
      } else if (item.commit().ticket > durableTicket) {
        return true;
      } else if (!(item instanceof QueuedMessage next)) {
        if (!retained.advance((RetainedCursor) item)) {
          return false;
        }
      } else if (again ? !inFlight.needsResend(next) : !isDeliverable(next.shared)) {
        source.remove();
        if (!again) {
          usage.remove(next);
        }
      } else if (next.qos > 0 && !inFlight.hasRoomFor(next, window)) {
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

  /** How long its oldest message has waited. */
  long ageMillis(long now) {
    QueueItem oldest =
        inFlight.size() == 0 ? waiting.peek() : inFlight.oldestFirst().iterator().next();
    long waited = oldest == null ? 0 : now - oldest.commit().millis;
    return Math.max(0, Math.max(waited, usage.writingMillis(now)));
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
        usage.remove(entry);
        memory.countDrop(session);
        return true;
      }
    }
    long before = usage.bytes();
    inFlight.giveUpAll(memory);
    if (usage.bytes() == before
        && usage.writingMillis(now) > STALLED_MILLIS
        && session.connection != null) {
      session.connection.disconnect(
          Disconnect.QUOTA_EXCEEDED,
          "it has not read a large message in 10 s, and others need the memory");
      usage.endWriting();
      return true;
    }
    return usage.bytes() < before;
  }

  /** Empties it for good, and returns what another client may get instead (MQTT-4.8.2-5). */
  List<QueuedMessage> close() {
    usage.endWriting();
    retained.cancelAll();
    List<QueuedMessage> undelivered = new ArrayList<>(inFlight.oldestFirst());
    undelivered.removeIf(entry -> entry.qos != 1 || entry.released);
    inFlight.clear();
    for (QueueItem item : waiting) {
      undelivered.add((QueuedMessage) item);
      usage.remove((QueuedMessage) item);
    }
    waiting.clear();
    memory.queues.remove(this);
    return undelivered;
  }

  /** The ACL may have changed since the message was queued. */
  boolean isDeliverable(SharedMessage shared) {
    return !shared.hasExpired() && session.acl.mayRead(shared.message.topic());
  }

  private void send(QueuedMessage entry, int bytesAtOnce) {
    gaveWay = false;
    if (entry.shared.size > bytesAtOnce) {
      usage.beginWriting(entry.shared);
    }
    if (entry.qos == 0) {
      usage.remove(entry);
    } else {
      inFlight.onSent(entry);
    }
  }
}
