package io.iotdbmqtt.broker.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Longs;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes the broker's state to disk, and is the lock that guards that state. An operation takes the
 * lock, notes its changes here and ends with a commit. So changes reach the journal in the order
 * they were made, and atomically with the message that caused them.
 *
 * <p>A session's keys are its number, a kind, and what tells those of a kind apart.
 */
final class SessionStore {
  static final byte HEAD = 0;
  static final byte SUBSCRIPTION = 1;
  static final byte UNRELEASED = 2;
  static final byte QUEUED = 3;
  static final byte CERTIFICATE_NAME = 4;

  /** In place of a message's number, it marks a queued item as a {@link RetainedCursor}. */
  static final long CURSOR = -1;

  private static final byte[] NOTHING = {};

  final Table sessions;
  final Table messages;
  final Table retained;
  final Table serverWills;
  long nextMessageNumber;

  private final Journal journal;
  private Changes changes = new Changes();
  private @Nullable Commit open;

  /** The changes that go to disk together. Its ticket is set before the lock is given up. */
  static final class Commit {
    final long millis;
    long ticket;

    Commit(long ticket, long millis) {
      this.ticket = ticket;
      this.millis = millis;
    }
  }

  SessionStore(Store store, Journal journal) {
    this.journal = journal;
    sessions = store.table("mqtt-sessions");
    messages = store.table("mqtt-queued");
    retained = store.table("mqtt-retained");
    serverWills = store.table("mqtt-server-wills");
  }

  /** The commit under way. Asking for it makes it happen even if nothing has changed. */
  Commit openCommit() {
    if (open == null) {
      open = new Commit(Long.MAX_VALUE, System.currentTimeMillis());
    }
    return open;
  }

  /** The ticket to wait for, which is 0 if there is nothing to wait for. */
  long commit() {
    return open == null && changes.isEmpty() ? 0 : close(journal.change(changes));
  }

  long commit(Publication message) {
    return close(journal.append(message, changes));
  }

  private long close(long ticket) {
    if (open != null) {
      open.ticket = ticket;
      open = null;
    }
    if (!changes.isEmpty()) {
      changes = new Changes();
    }
    return ticket;
  }

  void saveServerWill(Publication message, boolean subscribersOnly) {
    changes.put(
        serverWills,
        message.topic().getBytes(UTF_8),
        Wire.encode(
            out -> {
              message.writeTo(out);
              out.writeBoolean(subscribersOnly);
            }));
  }

  void removeServerWill(String topic) {
    changes.remove(serverWills, topic.getBytes(UTF_8));
  }

  void saveRetained(Publication message, long serial) {
    changes.put(
        retained,
        message.topic().getBytes(UTF_8),
        Wire.encode(
            out -> {
              message.writeTo(out);
              out.writeLong(serial);
            }));
  }

  void removeRetained(String topic) {
    changes.remove(retained, topic.getBytes(UTF_8));
  }

  /** A clean session with a will is stored too, so that the will outlives a crash. */
  void saveSession(MqttSession session) {
    if (!session.stored && session.will == null) {
      removeSession(session);
      return;
    }
    session.headStored = true;
    changes.put(sessions, key(session, HEAD, NOTHING), Wire.encode(out -> writeHead(session, out)));
    if (session.certificateName != null) {
      changes.put(
          sessions,
          key(session, CERTIFICATE_NAME, NOTHING),
          Wire.encode(out -> Wire.writeText(out, session.certificateName)));
    }
  }

  /** Its subscriptions, packet ids and queue have been removed already. */
  void removeSession(MqttSession session) {
    if (session.headStored) {
      changes.remove(sessions, key(session, HEAD, NOTHING));
      changes.remove(sessions, key(session, CERTIFICATE_NAME, NOTHING));
    }
    session.stored = false;
    session.headStored = false;
  }

  void saveSubscription(Subscription subscription) {
    put(
        subscription.session(),
        SUBSCRIPTION,
        subscription.filter().getBytes(UTF_8),
        out -> writeOptions(subscription, out));
  }

  private static void writeOptions(Subscription subscription, ByteBuf out) {
    out.writeByte(subscription.qos()).writeBoolean(subscription.noLocal());
    out.writeBoolean(subscription.retainAsPublished()).writeInt(subscription.id());
  }

  void saveCursor(RetainedCursor cursor) {
    put(
        cursor.subscription.session(),
        QUEUED,
        Longs.toByteArray(cursor.sequence),
        out -> {
          Wire.writeText(out.writeLong(CURSOR), cursor.subscription.filter());
          writeOptions(cursor.subscription, out);
          out.writeLong(cursor.newestSerial).writeLong(cursor.nextSequence);
          Wire.writeText(out, cursor.lastTopic);
        });
  }

  void removeCursor(RetainedCursor cursor) {
    remove(cursor.subscription.session(), QUEUED, Longs.toByteArray(cursor.sequence));
  }

  void removeSubscription(Subscription subscription) {
    remove(subscription.session(), SUBSCRIPTION, subscription.filter().getBytes(UTF_8));
  }

  void saveUnreleased(MqttSession session, int packetId, long digest) {
    put(session, UNRELEASED, Longs.toByteArray(packetId), out -> out.writeLong(digest));
  }

  void removeUnreleased(MqttSession session, int packetId) {
    remove(session, UNRELEASED, Longs.toByteArray(packetId));
  }

  void addQueued(MqttSession session, QueuedMessage entry) {
    SharedMessage shared = entry.shared;
    if (session.stored && shared.storedHolders++ == 0) {
      shared.number = nextMessageNumber++;
      changes.put(messages, Longs.toByteArray(shared.number), Wire.encode(shared.message::writeTo));
    }
    saveQueued(session, entry);
  }

  void saveQueued(MqttSession session, QueuedMessage entry) {
    put(
        session,
        QUEUED,
        Longs.toByteArray(entry.sequence),
        out -> {
          out.writeLong(entry.shared.number).writeByte(entry.qos);
          out.writeBoolean(entry.retain).writeBoolean(entry.released);
          entry.subscriptionIds.forEach(out::writeInt);
        });
  }

  void removeQueued(MqttSession session, QueuedMessage entry) {
    if (session.stored && --entry.shared.storedHolders == 0) {
      changes.remove(messages, Longs.toByteArray(entry.shared.number));
    }
    remove(session, QUEUED, Longs.toByteArray(entry.sequence));
  }

  private void put(MqttSession session, byte kind, byte[] rest, Consumer<ByteBuf> value) {
    if (session.stored) {
      changes.put(sessions, key(session, kind, rest), Wire.encode(value));
    }
  }

  private void remove(MqttSession session, byte kind, byte[] rest) {
    if (session.stored) {
      changes.remove(sessions, key(session, kind, rest));
    }
  }

  private static byte[] key(MqttSession session, byte kind, byte[] rest) {
    return Wire.encode(out -> out.writeLong(session.number).writeByte(kind).writeBytes(rest));
  }

  private static void writeHead(MqttSession session, ByteBuf out) {
    Wire.writeText(out, session.clientId);
    Wire.writeText(out, session.user);
    out.writeBoolean(session.disowned);
    out.writeLong(session.expirySeconds).writeLong(session.leftAtMillis);
    out.writeInt(
        session.connection == null ? session.queue.inFlight.size() : SessionHandle.MAX_WINDOW);
    if (session.will != null) {
      session.will.message().writeTo(out);
      out.writeLong(session.will.delaySeconds());
    }
  }

  /** Removes a record that the {@link SessionLoader} cannot use. */
  void discard(Table table, byte[] key) {
    changes.remove(table, key);
  }
}
