package io.iotdbmqtt.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import com.google.common.primitives.Longs;
import io.iotdbmqtt.bridge.RetainFlagReader.Meaning;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.Parts;
import java.nio.ByteBuffer;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;

/**
 * Remembers, as hashes, what the other brokers retain on each topic. They send it again with every
 * subscribe, and it must be stored only if it has changed.
 *
 * <p>A topic's record leaves the disk before its message enters the journal, and is written anew
 * afterwards. So a crash can cause a repeat, but never hides a change.
 */
final class RetainedHistory {
  static final int MAX_TOPICS = 200_000;

  private static final HashFunction HASH = Hashing.farmHashFingerprint64();
  private static final long NONE = 0;

  private final Journal journal;
  private final Table table;
  private final Cache<Long, TopicState> states =
      Caffeine.newBuilder()
          .maximumSize(MAX_TOPICS)
          .executor(Runnable::run)
          .<Long, TopicState>evictionListener(this::evicted)
          .build();

  /** What to do with a message. */
  enum Action {
    FORWARD,
    FORWARD_RETAINED,
    /** It has been stored, but our own subscribers do not have it as a retained message yet. */
    RETAIN_ONLY,
    SKIP
  }

  /** To be {@linkplain #conclude concluded}. The state is null if there is none to save. */
  record Decision(Action action, long key, @Nullable TopicState state) {}

  static final class TopicState {
    /** The last payload that is known to have been retained. */
    private final long retained;

    /** The last payload after that one, if the broker did not say whether it retained it. */
    private final long later;

    private final boolean retainedHere;
    private boolean onDisk;

    private TopicState(long retained, long later, boolean retainedHere) {
      this.retained = retained;
      this.later = later;
      this.retainedHere = retainedHere;
    }

    private byte[] encode() {
      return ByteBuffer.allocate(2 * Long.BYTES + 1)
          .putLong(retained)
          .putLong(later)
          .put((byte) (retainedHere ? 1 : 0))
          .array();
    }

    private static TopicState decode(byte[] stored) {
      ByteBuffer in = ByteBuffer.wrap(stored);
      TopicState state = new TopicState(in.getLong(), in.getLong(), in.get() == 1);
      state.onDisk = true;
      return state;
    }
  }

  RetainedHistory(Store store, Journal journal) {
    this.journal = journal;
    table = store.table("bridge-retained");
    migrateFormatVersion1(store);
    table.scan(
        new byte[0],
        (key, state) -> {
          states.put(Longs.fromByteArray(key), TopicState.decode(state));
          return true;
        });
  }

  static RetainedHistory of(CamelContext context) {
    return Parts.get(
        context,
        RetainedHistory.class,
        () -> new RetainedHistory(Store.of(context), Journal.of(context)));
  }

  /** It had a topic's last live payload under an even key, and the retained one under the next. */
  private void migrateFormatVersion1(Store store) {
    Table old = store.table("bridge-seen");
    Changes changes = new Changes();
    old.scan(
        new byte[0],
        (oldKey, ignored) -> {
          long key = Longs.fromByteArray(oldKey) & ~1L;
          TopicState state = new TopicState(hashIn(old, key + 1), hashIn(old, key), false);
          changes.put(table, Longs.toByteArray(key), state.encode()).remove(old, oldKey);
          return true;
        });
    if (changes.bytes() > 0) {
      store.write(changes);
    }
  }

  private static long hashIn(Table old, long key) {
    return old.get(Longs.toByteArray(key)).map(Longs::fromByteArray).orElse(NONE);
  }

  static long hash(String text) {
    return HASH.hashString(text, UTF_8).asLong();
  }

  Decision decide(String routeId, String topic, byte[] payload, Meaning meaning) {
    if (meaning == Meaning.PUBLISHED_NOT_RETAINED) {
      return new Decision(Action.FORWARD, 0, null);
    }
    long key = hash(routeId + '\0' + topic) & ~1L;
    return decide(key, payload.length == 0 ? NONE : HASH.hashBytes(payload).asLong(), meaning);
  }

  private synchronized Decision decide(long key, long payload, Meaning meaning) {
    TopicState old = states.get(key, absent -> new TopicState(NONE, NONE, false));
    if (meaning == Meaning.PUBLISHED) {
      // Devices retain all messages of a topic or none, and our copy must not go stale.
      boolean retain = old.retained != NONE;
      TopicState next = new TopicState(payload == NONE ? NONE : old.retained, payload, retain);
      return replace(key, old, next, retain ? Action.FORWARD_RETAINED : Action.FORWARD);
    }
    TopicState next = new TopicState(payload, NONE, true);
    if (meaning == Meaning.PUBLISHED_RETAINED || !isRepeat(old, payload, meaning)) {
      return replace(key, old, next, Action.FORWARD_RETAINED);
    }
    if (!old.retainedHere) {
      return replace(key, old, next, Action.RETAIN_ONLY);
    }
    return payload == old.later
        ? replace(key, old, next, Action.SKIP)
        : new Decision(Action.SKIP, key, null);
  }

  /**
   * After OPEN and then CLOSED, a retained OPEN is a change, unless CLOSED was not retained. It was
   * not if a change would have reached us through the session's queue.
   */
  private static boolean isRepeat(TopicState old, long payload, Meaning meaning) {
    boolean unchanged = old.later == NONE || meaning == Meaning.STORED_AND_CHANGES_QUEUED;
    return payload != NONE && (payload == old.later || (payload == old.retained && unchanged));
  }

  private Decision replace(long key, TopicState old, TopicState next, Action action) {
    if (old.onDisk && action != Action.SKIP && action != Action.RETAIN_ONLY) {
      removeFromDisk(key);
    } else {
      next.onDisk = old.onDisk;
    }
    states.put(key, next);
    return new Decision(action, key, next);
  }

  /** Only a message that is safe counts as seen. */
  void conclude(Decision decision, boolean safe) {
    TopicState state = decision.state();
    if (state == null) {
      return;
    }
    synchronized (this) {
      if (!safe) {
        states.invalidate(decision.key());
        removeFromDisk(decision.key());
      } else if (states.getIfPresent(decision.key()) == state) {
        state.onDisk = true;
        journal.change(new Changes().put(table, Longs.toByteArray(decision.key()), state.encode()));
      }
    }
  }

  private void evicted(@Nullable Long key, @Nullable TopicState state, RemovalCause cause) {
    if (key != null) {
      removeFromDisk(key);
    }
  }

  private void removeFromDisk(long key) {
    journal.change(new Changes().remove(table, Longs.toByteArray(key)));
  }
}
