package io.iotdbmqtt.broker.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Longs;
import io.iotdbmqtt.broker.session.SessionStore.Commit;
import io.iotdbmqtt.message.Publication;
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
import org.jspecify.annotations.Nullable;

/**
 * Reads at the start what the {@link SessionStore} has written. It drops parts whose session or
 * message is missing, as after damage that the store reports. The caller holds the lock.
 */
final class SessionLoader {
  private final BrokerState state;
  private final SessionStore store;
  private final Map<Long, SharedMessage> byNumber = new HashMap<>();
  private Commit onDisk = new Commit(0, 0);
  private @Nullable MqttSession session;
  private int perhapsSent;

  SessionLoader(BrokerState state) {
    this.state = state;
    store = state.store;
  }

  void load() {
    // A retained message of data format 1 has no serial.
    scan(
        store.retained,
        (key, in) ->
            state.retained.restore(
                new SharedMessage(Publication.readFrom(in)), in.isReadable() ? in.readLong() : 0));
    scan(
        store.serverWills,
        (key, in) -> state.wills.restoreServers(Publication.readFrom(in), in.readBoolean()));
    scan(store.messages, this::readMessage);
    scan(store.sessions, this::readSessionPart);
    byNumber.values().stream()
        .filter(shared -> shared.storedHolders == 0)
        .forEach(shared -> store.discard(store.messages, Longs.toByteArray(shared.number)));
  }

  private void readMessage(ByteBuf key, ByteBuf value) {
    SharedMessage shared = new SharedMessage(Publication.readFrom(value));
    shared.number = key.readLong();
    byNumber.put(shared.number, shared);
    store.nextMessageNumber = shared.number + 1;
  }

  private void readSessionPart(ByteBuf key, ByteBuf in) {
    long number = key.readLong();
    byte kind = key.readByte();
    if (kind == SessionStore.HEAD) {
      session = readHead(number, in);
    } else if (session == null || session.number != number) {
      store.discard(store.sessions, key.array());
    } else if (kind == SessionStore.SUBSCRIPTION) {
      state.router.restore(readSubscription(session, key.toString(UTF_8), in));
    } else if (kind == SessionStore.UNRELEASED) {
      session.unreleased.restore(
          (int) key.readLong(),
          in.isReadable() ? in.readLong() : UnreleasedPacketIds.UNKNOWN_CONTENT);
    } else if (kind == SessionStore.CERTIFICATE_NAME) {
      session.certificateName = Wire.readText(in);
    } else if (in.getLong(0) == SessionStore.CURSOR) {
      session.queue.retained.restore(readCursor(session, key.readLong(), in.skipBytes(Long.BYTES)));
    } else if (byNumber.containsKey(in.getLong(0))) {
      session.queue.restore(readQueued(key.readLong(), in), perhapsSent);
    } else {
      store.discard(store.sessions, key.array());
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

  private static void scan(Table table, BiConsumer<ByteBuf, ByteBuf> reader) {
    table.scan(
        new byte[0],
        (key, value) -> {
          reader.accept(Unpooled.wrappedBuffer(key), Unpooled.wrappedBuffer(value));
          return true;
        });
  }
}
