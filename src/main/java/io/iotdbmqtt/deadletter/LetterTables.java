package io.iotdbmqtt.deadletter;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Predicate;

/**
 * How dead letters lie in the store: by id, with an index by topic, their fingerprints, and running
 * totals. Its owner lets one thread at a time change it.
 */
final class LetterTables {
  private static final byte[] ALL = {};
  private static final byte[] TOTALS = {'t'};
  private static final byte[] FINGERPRINTS_COMPLETE = {'f'};
  private static final int FINGERPRINTS_A_WRITE = 20_000;

  /** What a letter counts for at least. It bounds their number, and so the time of a scan. */
  private static final int MIN_SIZE = 1024;

  private final Store store;
  private final Table letters;
  private final Table index;
  private final Table fingerprints;
  private final Table state;
  private volatile Totals totals;

  record Totals(long count, long bytes, long lastId, long dropped) {}

  LetterTables(Store store) {
    this.store = store;
    letters = store.table("dead-letters");
    index = store.table("dead-letters-by-topic");
    fingerprints = store.table("dead-letters-fingerprints");
    state = store.table("dead-letters-state");
    ByteBuf in = Unpooled.wrappedBuffer(state.get(TOTALS).orElse(new byte[4 * Long.BYTES]));
    totals = new Totals(in.readLong(), in.readLong(), in.readLong(), in.readLong());
  }

  Totals totals() {
    return totals;
  }

  /** The letters must carry the ids that follow the last one. */
  void add(List<DeadLetter> added) {
    Changes changes = new Changes();
    long bytes = totals.bytes;
    for (DeadLetter letter : added) {
      byte[] stored = letter.encode();
      int size = Math.max(MIN_SIZE, stored.length);
      changes.put(letters, Longs.toByteArray(letter.id()), stored);
      changes.put(index, indexKey(letter), Ints.toByteArray(size));
      changes.put(fingerprints, Longs.toByteArray(letter.id()), Fingerprint.encode(letter, size));
      bytes += size;
    }
    int count = added.size();
    commit(changes, new Totals(totals.count + count, bytes, totals.lastId + count, totals.dropped));
  }

  void remove(List<DeadLetter> removed, boolean toMakeRoom) {
    Changes changes = new Changes();
    for (DeadLetter letter : removed) {
      byte[] id = Longs.toByteArray(letter.id());
      changes.remove(letters, id).remove(fingerprints, id).remove(index, indexKey(letter));
    }
    long bytes = totals.bytes - removed.stream().mapToLong(LetterTables::sizeOf).sum();
    long dropped = totals.dropped + (toMakeRoom ? removed.size() : 0);
    commit(changes, new Totals(totals.count - removed.size(), bytes, totals.lastId, dropped));
  }

  static int sizeOf(DeadLetter letter) {
    return Math.max(MIN_SIZE, letter.encode().length);
  }

  boolean holds(String topic, long messageNumber) {
    List<byte[]> found = new ArrayList<>();
    index.scan(
        Bytes.concat(topicKey(topic), Longs.toByteArray(messageNumber)),
        (key, size) -> !found.add(key));
    return !found.isEmpty();
  }

  /** In the order of their ids, until the visitor returns false. */
  void scanFrom(long firstId, Predicate<DeadLetter> visitor) {
    letters.scan(
        ALL, Longs.toByteArray(firstId), (id, stored) -> visitor.test(DeadLetter.decode(stored)));
  }

  Optional<DeadLetter> get(long id) {
    return letters.get(Longs.toByteArray(id)).map(DeadLetter::decode);
  }

  /** By id, oldest first, until the visitor returns false. */
  void scanFingerprints(long firstId, BiPredicate<Long, Fingerprint> visitor) {
    fingerprints.scan(
        ALL,
        Longs.toByteArray(firstId),
        (id, stored) -> visitor.test(Longs.fromByteArray(id), new Fingerprint(stored)));
  }

  /** Format version 1 had none. A run that is cut off begins again, which does no harm. */
  void addMissingFingerprints() {
    if (state.get(FINGERPRINTS_COMPLETE).isPresent()) {
      return;
    }
    List<Long> ids = new ArrayList<>(List.of(0L));
    while (!ids.isEmpty()) {
      long firstId = ids.get(ids.size() - 1) + 1;
      Changes changes = new Changes();
      ids.clear();
      scanFrom(
          firstId,
          letter -> {
            byte[] key = Longs.toByteArray(letter.id());
            changes.put(fingerprints, key, Fingerprint.encode(letter, sizeOf(letter)));
            return ids.add(letter.id()) && ids.size() < FINGERPRINTS_A_WRITE;
          });
      store.write(ids.isEmpty() ? changes.put(state, FINGERPRINTS_COMPLETE, ALL) : changes);
    }
  }

  private void commit(Changes changes, Totals after) {
    byte[] encoded =
        Wire.encode(
            out ->
                out.writeLong(after.count)
                    .writeLong(after.bytes)
                    .writeLong(after.lastId)
                    .writeLong(after.dropped));
    store.write(changes.put(state, TOTALS, encoded));
    totals = after;
  }

  private static byte[] topicKey(String topic) {
    return (topic + '\0').getBytes(UTF_8);
  }

  private static byte[] indexKey(DeadLetter letter) {
    return Bytes.concat(
        topicKey(letter.message().topic()),
        Longs.toByteArray(letter.messageNumber()),
        Longs.toByteArray(letter.id()));
  }
}
