package io.iotdbmqtt.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatch;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A durable queue of entries, appended at the end and released from the start. A position counts
 * the bytes before an entry, so a missing entry shows as a gap. Each entry has a second, tiny key
 * with its length, by which a reader steps over one that is damaged.
 *
 * <p>One thread appends and one releases; any may read.
 */
@API(status = API.Status.INTERNAL)
public final class Log {
  private static final Logger LOG = LoggerFactory.getLogger(Log.class);
  private static final long RECLAIM_BYTES = 128L << 20;
  private static final int MAX_HEAP_COPY_BYTES = 16 << 20;

  /** The logs that there are. The names are part of the stored format. */
  public enum Name {
    JOURNAL,
    REDO_TREE,
    REDO_TABLE
  }

  /**
   * What lies from one position to the next.
   *
   * @param bytes null if that stretch is damaged, which the reader must report
   */
  public record Entry(long position, long next, byte @Nullable [] bytes) {}

  private final Store store;
  private final Name name;
  private final Table starts;
  private final AtomicBoolean reclaiming = new AtomicBoolean();
  private volatile long start;
  private volatile long end;
  private volatile long reclaimed;

  Log(Store store, Name name) {
    this.store = store;
    this.name = name;
    starts = store.table("log-starts");
    start = starts.get(name.name().getBytes(UTF_8)).map(Longs::fromByteArray).orElse(0L);
    end = Math.max(start, store.access(this::findEnd));
  }

  public long start() {
    return start;
  }

  /** The position after the last entry that is on disk. */
  public long end() {
    return end;
  }

  /** Commits the first {@code length} bytes and the changes together, with an fsync. */
  public void append(byte[] bytes, int length, Changes alongside) {
    append(bytes, length, alongside, true);
  }

  /**
   * Appends with no fsync. The entry is still on disk before any later write of the store is, as
   * they share one write-ahead file.
   */
  public void appendUnsynced(byte[] bytes, int length) {
    append(bytes, length, new Changes(), false);
  }

  private void append(byte[] bytes, int length, Changes alongside, boolean sync) {
    long position = end;
    store.commit(
        (batch, open) -> {
          // The entry goes last, or each later step would copy it as the batch grows.
          alongside.addTo(batch, open);
          batch.put(open.family(name), lengthKey(position), Ints.toByteArray(length));
          put(batch, open.family(name), entryKey(position), bytes, length);
        },
        sync);
    end = position + length;
  }

  /** RocksDB takes no part of an array, and a large copy is made outside the heap. */
  private static void put(
      WriteBatch batch, ColumnFamilyHandle family, byte[] key, byte[] bytes, int length)
      throws RocksDBException {
    if (length <= MAX_HEAP_COPY_BYTES) {
      batch.put(family, key, length == bytes.length ? bytes : Arrays.copyOf(bytes, length));
      return;
    }
    ByteBuf both = Unpooled.directBuffer(key.length + length);
    try {
      both.writeBytes(key).writeBytes(bytes, 0, length);
      batch.put(family, both.nioBuffer(0, key.length), both.nioBuffer(key.length, length));
    } finally {
      both.release();
    }
  }

  /** The entry at a position from {@link #start} up to, but not at, {@link #end}. */
  public Entry read(long position) {
    return store.access(
        open -> {
          try {
            byte[] bytes = open.rocks.get(open.family(name), entryKey(position));
            if (bytes != null) {
              return new Entry(position, position + bytes.length, bytes);
            }
          } catch (RocksDBException e) {
            if (!Store.isDamage(e)) {
              throw e;
            }
          }
          return new Entry(position, findNext(open, position), null);
        });
  }

  /** Drops the entries before a position. After a power cut they may be back. */
  public void releaseBefore(long position) {
    if (position > start) {
      Changes newStart =
          new Changes().put(starts, name.name().getBytes(UTF_8), Longs.toByteArray(position));
      store.commit(
          (batch, open) -> {
            batch.deleteRange(open.family(name), lengthKey(start), lengthKey(position));
            newStart.addTo(batch, open);
          },
          false);
      start = position;
    }
    if (start - reclaimed >= RECLAIM_BYTES) {
      reclaim();
    }
  }

  /** Gives the space of released entries back to the file system, in the background. */
  public void reclaim() {
    long upTo = start;
    if (upTo > reclaimed && reclaiming.compareAndSet(false, true)) {
      store.inBackground(
          () -> {
            try {
              store.access(
                  open -> {
                    open.rocks.compactRange(open.family(name), lengthKey(0), lengthKey(upTo));
                    return true;
                  });
              reclaimed = upTo;
            } catch (StoreException e) {
              LOG.debug("Released entries stay on disk until the next try", e);
            } finally {
              reclaiming.set(false);
            }
          });
    }
  }

  private long findNext(Database open, long position) throws RocksDBException {
    try (RocksIterator keys = open.rocks.newIterator(open.family(name))) {
      keys.seek(lengthKey(position + 1));
      keys.status();
      return keys.isValid() ? Math.min(end, Longs.fromByteArray(keys.key())) : end;
    }
  }

  /** Bisects with forward seeks, which land on length keys and so never read a damaged entry. */
  private long findEnd(Database open) throws RocksDBException {
    try (RocksIterator keys = open.rocks.newIterator(open.family(name))) {
      long found = start;
      long above = Long.MAX_VALUE;
      while (found < above) {
        long probe = found + (above - found) / 2;
        keys.seek(lengthKey(probe));
        keys.status();
        if (keys.isValid()) {
          found = Longs.fromByteArray(keys.key()) + Ints.fromByteArray(keys.value());
        } else {
          above = probe;
        }
      }
      return found;
    }
  }

  private static byte[] lengthKey(long position) {
    return Longs.toByteArray(position);
  }

  private static byte[] entryKey(long position) {
    return Arrays.copyOf(lengthKey(position), Long.BYTES + 1);
  }
}
