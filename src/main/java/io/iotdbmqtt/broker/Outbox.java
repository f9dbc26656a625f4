package io.iotdbmqtt.broker;

import io.iotdbmqtt.message.Publication;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What one session has yet to receive or acknowledge, in order. Guarded by the {@link Ledger}. */
final class Outbox {
  /** The most messages that a client ever has unacknowledged. */
  static final int MAX_WINDOW = 1024;

  private static final int ENTRY_BYTES = 64;
  private static final int BYTES_AT_ONCE = 32 * 1024;

  private final Session session;
  private final Ledger ledger;
  private final Quota quota;
  private final Deque<Outgoing> waiting = new ArrayDeque<>(0);
  private final Map<Integer, Outgoing> inFlight = new LinkedHashMap<>();
  private final Deque<Outgoing> toResend = new ArrayDeque<>(0);
  private long nextSequence;
  private long bytes;
  private int onWire;

  /** The limits of all queues: messages in each, and the memory that they share. */
  record Quota(int messages, Budget memory) {}

  /** A PUBLISH to write, or a PUBREL if it is released. */
  record Send(Outgoing entry, boolean duplicate, boolean released) {}

  Outbox(Session session, Ledger ledger, Quota quota) {
    this.session = session;
    this.ledger = ledger;
    this.quota = quota;
  }

  /** No queue may hold more than is still free, so stuck ones always leave room for the rest. */
  boolean hasRoomFor(Parcel parcel) {
    while (!waiting.isEmpty() && Parcel.hasExpired(waiting.peek().parcel.message)) {
      forget(waiting.remove());
    }
    return waiting.size() + inFlight.size() < quota.messages()
        && quota.memory().covers(bytes + parcel.size);
  }

  void add(Outgoing entry) {
    if (entry.qos > 0) {
      entry.sequence = nextSequence++;
      ledger.addQueued(session, entry);
    }
    charge(entry);
    waiting.add(entry);
  }

  /** Takes an entry from disk, in the order of their sequence. */
  void restore(Outgoing entry, int perhapsSent) {
    nextSequence = entry.sequence + 1;
    charge(entry);
    boolean sent = entry.released || (waiting.isEmpty() && inFlight.size() < perhapsSent);
    if (!sent || inFlight.putIfAbsent(entry.packetId(), entry) != null) {
      waiting.add(entry);
    }
  }

  int unacknowledged() {
    return inFlight.size();
  }

  /** A new connection gets all that is unacknowledged again, first (MQTT-4.4.0-1). */
  void rewind() {
    toResend.clear();
    toResend.addAll(inFlight.values());
    toResend.forEach(entry -> entry.onWire = false);
    onWire = 0;
  }

  /** QoS 0 does not wait for a client that is away. */
  void dropUnassured() {
    for (int left = waiting.size(); left > 0; left--) {
      Outgoing entry = waiting.remove();
      if (entry.qos == 0) {
        forget(entry);
      } else {
        waiting.add(entry);
      }
    }
  }

  /**
   * Moves some of what may be sent now to {@code sends}.
   *
   * @return whether more can follow without an acknowledgement from the client
   */
  boolean take(long durableTicket, int window, List<Send> sends) {
    int taken = 0;
    while (taken < BYTES_AT_ONCE) {
      boolean again = !toResend.isEmpty();
      Deque<Outgoing> source = again ? toResend : waiting;
      Outgoing next = source.peek();
      if (next == null) {
        return false;
      } else if (again && next.onWire) {
        source.remove();
      } else if (!again && isVoid(next.parcel.message)) {
        forget(source.remove());
      } else if (next.qos > 0
          && (onWire >= window || (!again && inFlight.containsKey(next.packetId())))) {
        return false;
      } else if (next.batch.ticket > durableTicket) {
        return true;
      } else {
        send(source.remove());
        sends.add(new Send(next, again, next.released));
        taken += next.parcel.size;
      }
    }
    return true;
  }

  /** PUBREC has come. False if no message of QoS 2 has the id. */
  boolean release(int packetId) {
    Outgoing entry = inFlight.get(packetId);
    if (entry == null || entry.qos != 2) {
      return false;
    }
    putOnWire(entry);
    if (!entry.released) {
      entry.released = true;
      ledger.saveQueued(session, entry);
    }
    return true;
  }

  /** The client is done with the message. */
  void finish(int packetId) {
    Outgoing entry = inFlight.remove(packetId);
    if (entry != null) {
      putOnWire(entry);
      onWire--;
      forget(entry);
    }
  }

  /** Empties it, and returns what another client may get instead (MQTT-4.8.2-5). */
  List<Outgoing> clear() {
    List<Outgoing> undelivered = new ArrayList<>();
    inFlight.values().stream().filter(entry -> entry.qos == 1).forEach(undelivered::add);
    undelivered.addAll(waiting);
    inFlight.values().forEach(this::forget);
    waiting.forEach(this::forget);
    inFlight.clear();
    waiting.clear();
    toResend.clear();
    return undelivered;
  }

  /** The ACL may have changed since the message was queued. */
  private boolean isVoid(Publication message) {
    return Parcel.hasExpired(message) || !session.rights.mayRead(message.topic());
  }

  private void send(Outgoing entry) {
    if (entry.qos == 0) {
      forget(entry);
    } else {
      inFlight.put(entry.packetId(), entry);
      putOnWire(entry);
    }
  }

  private void putOnWire(Outgoing entry) {
    if (!entry.onWire) {
      entry.onWire = true;
      onWire++;
    }
  }

  private void charge(Outgoing entry) {
    Parcel parcel = entry.parcel;
    bytes += parcel.size;
    quota.memory().take(ENTRY_BYTES + (parcel.holders++ == 0 ? parcel.size : 0));
  }

  private void forget(Outgoing entry) {
    Parcel parcel = entry.parcel;
    bytes -= parcel.size;
    quota.memory().giveBack(ENTRY_BYTES + (--parcel.holders == 0 ? parcel.size : 0));
    if (entry.qos > 0) {
      ledger.removeQueued(session, entry);
    }
  }

  int size() {
    return waiting.size() + inFlight.size();
  }

  long bytes() {
    return bytes;
  }
}
