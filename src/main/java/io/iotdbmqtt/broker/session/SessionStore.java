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
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of the broker's state, and the lock that guards that state. An operation takes
 * the lock, notes its changes here and ends with a commit. So changes reach the journal in the
 * order they were made, and atomically with the message that caused them.
 *
 * <p>A session's keys are its number, a kind, and what tells those of a kind apart.
 */
final class SessionStore {
  private static final byte HEAD = 0;
  private static final byte SUBSCRIPTION = 1;
  private static final byte UNRELEASED = 2;
  private static final byte QUEUED = 3;
  private static final byte CERTIFICATE_NAME = 4;

  /** In place of a message's number, it marks a queued item as a {@link RetainedCursor}. */
  private static final long CURSOR = -1;

  private static final byte[] NOTHING = {};

  private final Journal journal;
  private final Table sessions;
  private final Table messages;
  private final Table retained;
  private final Table serverWills;
  private Changes changes = new Changes();
  private @Nullable Commit open;
  private long nextMessageNumber;

  /** The changes that go to disk together. Its ticket is set before the lock is given up. */
  static final class Commit {
    final long millis;
    long ticket;

    private Commit(long ticket, long millis) {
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
        session.connection == null ? session.queue.unacknowledged() : SessionHandle.MAX_WINDOW);
    if (session.will != null) {
      session.will.message().writeTo(out);
      out.writeLong(session.will.delaySeconds());
    }
  }

  void load(BrokerState state) {
    new Loading(state).run();
  }

  private static void scan(Table table, BiConsumer<ByteBuf, ByteBuf> reader) {
    table.scan(
        NOTHING,
        (key, value) -> {
          reader.accept(Unpooled.wrappedBuffer(key), Unpooled.wrappedBuffer(value));
          return true;
        });
  }

  /** It drops parts whose session or message is missing, as after damage that the store reports. */
  private final class Loading {
    private final BrokerState state;
    private final Map<Long, SharedMessage> byNumber = new HashMap<>();
    private Commit onDisk = new Commit(0, 0);
    private @Nullable MqttSession session;
    private int perhapsSent;

    Loading(BrokerState state) {
      this.state = state;
    }

    void run() {
      // A retained message of data format 1 has no serial.
      scan(
          retained,
          (key, in) ->
              state.retained.restore(
                  new SharedMessage(Publication.readFrom(in)),
                  in.isReadable() ? in.readLong() : 0));
      scan(
          serverWills,
          (key, in) -> state.wills.restoreServers(Publication.readFrom(in), in.readBoolean()));
      scan(messages, this::readMessage);
      scan(sessions, this::readSessionPart);
      byNumber.values().stream()
          .filter(shared -> shared.storedHolders == 0)
          .forEach(shared -> changes.remove(messages, Longs.toByteArray(shared.number)));
    }

    private void readMessage(ByteBuf key, ByteBuf value) {
      SharedMessage shared = new SharedMessage(Publication.readFrom(value));
      shared.number = key.readLong();
      byNumber.put(shared.number, shared);
      nextMessageNumber = shared.number + 1;
    }

    private void readSessionPart(ByteBuf key, ByteBuf in) {
      long number = key.readLong();
      byte kind = key.readByte();
      if (kind == HEAD) {
        session = readHead(number, in);
      } else if (session == null || session.number != number) {
        changes.remove(sessions, key.array());
      } else if (kind == SUBSCRIPTION) {
        state.router.restore(readSubscription(session, key.toString(UTF_8), in));
      } else if (kind == UNRELEASED) {
        session.unreleased.restore(
            (int) key.readLong(),
            in.isReadable() ? in.readLong() : UnreleasedPacketIds.UNKNOWN_CONTENT);
      } else if (kind == CERTIFICATE_NAME) {
        session.certificateName = Wire.readText(in);
      } else if (in.getLong(0) == CURSOR) {
        session.queue.restore(readCursor(session, key.readLong(), in.skipBytes(Long.BYTES)));
      } else if (byNumber.containsKey(in.getLong(0))) {
        session.queue.restore(readQueued(key.readLong(), in), perhapsSent);
      } else {
        changes.remove(sessions, key.array());
      }
    }

    private MqttSession readHead(long number, ByteBuf in) {
      MqttSession read =
          state.sessions().create(number, Wire.readText(in), Wire.readOptionalText(in));
      read.stored = true;
      read.headStored = true;
      read.disowned = in.readBoolean();
      read.expirySeconds = in.readLong();
      read.leftAtMillis = in.readLong();
      perhapsSent = in.readInt();
      state.wills.set(
          read, in.isReadable() ? new Will(Publication.readFrom(in), in.readLong()) : null);
      onDisk =
          new Commit(
              0,
              read.leftAtMillis == MqttSession.ONLINE
                  ? System.currentTimeMillis()
                  : read.leftAtMillis);
      return read;
    }

    private static Subscription readSubscription(MqttSession owner, String filter, ByteBuf in) {
      return new Subscription(
          owner, filter, in.readByte(), in.readBoolean(), in.readBoolean(), in.readInt());
    }

    private RetainedCursor readCursor(MqttSession owner, long sequence, ByteBuf in) {
      Subscription subscription = readSubscription(owner, Wire.readText(in), in);
      RetainedCursor cursor =
          new RetainedCursor(subscription, in.readLong(), in.readLong(), sequence, onDisk);
      cursor.lastTopic = Wire.readText(in);
      return cursor;
    }

    private QueuedMessage readQueued(long sequence, ByteBuf in) {
      SharedMessage shared = Objects.requireNonNull(byNumber.get(in.readLong()));
      shared.storedHolders++;
      int qos = in.readByte();
      boolean retain = in.readBoolean();
      boolean released = in.readBoolean();
      List<Integer> ids = new ArrayList<>();
      while (in.isReadable()) {
        ids.add(in.readInt());
      }
      QueuedMessage entry = new QueuedMessage(shared, qos, retain, List.copyOf(ids), onDisk);
      entry.sequence = sequence;
      entry.released = released;
      return entry;
    }
  }
}
