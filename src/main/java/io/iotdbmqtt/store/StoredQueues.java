package io.iotdbmqtt.store;

import com.google.common.primitives.Longs;
import io.iotdbmqtt.store.StoredQueue.Totals;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * All {@link StoredQueue}s of a home. A queue is on disk, and listed, only while it has messages.
 */
@API(status = API.Status.INTERNAL)
public final class StoredQueues {
  private static final Logger LOG = LoggerFactory.getLogger(StoredQueues.class);
  private static final long RECLAIM_BYTES = 128L << 20;

  private final Store store;
  private final Table descriptions;
  private final Table chunks;
  private final Set<StoredQueue> filled = ConcurrentHashMap.newKeySet();
  private final AtomicLong lastId = new AtomicLong();
  private final AtomicLong count = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong removedBytes = new AtomicLong();
  private final AtomicBoolean reclaiming = new AtomicBoolean();

  StoredQueues(Store store) {
    this.store = store;
    descriptions = store.table("queues");
    chunks = new Table(store, "chunks", open -> open.queueFamily);
    descriptions.scan(
        new byte[0],
        (key, value) -> {
          ByteBuf in = Unpooled.wrappedBuffer(value);
          Totals totals = new Totals(in.readLong(), in.readLong(), in.readLong(), in.readLong());
          lastId.set(Longs.fromByteArray(key));
          committed(
              new StoredQueue(lastId.get(), chunks, QueueLabel.readFrom(in), totals), Totals.EMPTY);
          return true;
        });
  }

  public StoredQueue create(QueueLabel label) {
    return new StoredQueue(lastId.incrementAndGet(), chunks, label, Totals.EMPTY);
  }

  public QueueTransaction begin() {
    return new QueueTransaction(this);
  }

  public List<StoredQueue> all() {
    return List.copyOf(filled);
  }

  /** The messages in all queues. */
  public long count() {
    return count.get();
  }

  public long bytes() {
    return bytes.get();
  }

  /** Gives the space of removed chunks back to the file system, in the background. */
  public void reclaim() {
    if (removedBytes.get() > 0 && reclaiming.compareAndSet(false, true)) {
      store.inBackground(this::compact);
    }
  }

  private void compact() {
    long removed = removedBytes.get();
    try {
      store.access(
          open -> {
            open.rocks.compactRange(open.queueFamily);
            return true;
          });
      removedBytes.addAndGet(-removed);
    } catch (StoreException e) {
      LOG.debug("Removed chunks stay on disk until the next try", e);
    } finally {
      reclaiming.set(false);
    }
  }

  Table chunks() {
    return chunks;
  }

  void describe(Changes changes, StoredQueue queue, Totals totals) {
    if (totals.count() == 0) {
      changes.remove(descriptions, queue.idKey());
      return;
    }
    changes.put(
        descriptions,
        queue.idKey(),
        Wire.encode(
            out -> {
              out.writeLong(totals.count()).writeLong(totals.bytes());
              out.writeLong(totals.nextSerial()).writeLong(totals.readUpTo());
              queue.label().writeTo(out);
            }));
  }

  void committed(StoredQueue queue, Totals before) {
    count.addAndGet(queue.count() - before.count());
    bytes.addAndGet(queue.bytes() - before.bytes());
    if (queue.count() == 0) {
      filled.remove(queue);
    } else {
      filled.add(queue);
    }
  }

  /** A compaction may copy what still waits, so it runs only when it frees as much. */
  void noteRemoved(long removed) {
    if (removedBytes.addAndGet(removed) >= Math.max(RECLAIM_BYTES, bytes.get())) {
      reclaim();
    }
  }
}
