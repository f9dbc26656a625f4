package io.iotdbmqtt.store;

import io.iotdbmqtt.store.StoredQueue.Header;
import io.iotdbmqtt.store.StoredQueue.Key;
import io.iotdbmqtt.store.StoredQueue.Totals;
import io.netty.buffer.ByteBuf;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Changes to {@link StoredQueue}s that reach the disk together. If the commit fails, nothing has
 * changed, and it can be tried again. For one thread.
 */
@API(status = API.Status.INTERNAL)
public final class QueueTransaction {
  private final StoredQueues queues;
  private final Changes changes = new Changes();
  private final Map<StoredQueue, Effect> effects = new IdentityHashMap<>();
  private long removedBytes;

  /** What the transaction does to one queue. */
  private static final class Effect {
    long count;
    long bytes;
    long nextSerial;
    long readUpTo;
    @Nullable Key lowestAdded;
    boolean anyLeft;

    Effect(StoredQueue queue) {
      Totals before = queue.totals();
      count = before.count();
      bytes = before.bytes();
      nextSerial = before.nextSerial();
      readUpTo = before.readUpTo();
    }

    Totals totals() {
      return new Totals(count, bytes, nextSerial, readUpTo);
    }
  }

  QueueTransaction(StoredQueues queues) {
    this.queues = queues;
  }

  /** Adds a chunk of {@code count} messages, behind all others of the same order. */
  public Header add(StoredQueue queue, long order, int count, long oldestMillis, ByteBuf content) {
    Effect effect = effectOn(queue);
    Key key = new Key(order, effect.nextSerial++);
    if (effect.lowestAdded == null || key.compareTo(effect.lowestAdded) < 0) {
      effect.lowestAdded = key;
    }
    return put(queue, new Header(key, count, content.readableBytes(), oldestMillis), content);
  }

  public Header replace(
      StoredQueue queue, Header old, int count, long oldestMillis, ByteBuf content) {
    subtract(queue, old);
    return put(queue, new Header(old.key(), count, content.readableBytes(), oldestMillis), content);
  }

  public void remove(StoredQueue queue, Header old) {
    subtract(queue, old);
    changes.remove(queues.chunks(), queue.keyOf(old.key()));
  }

  public void noteReadUpTo(StoredQueue queue, long order) {
    Effect effect = effectOn(queue);
    effect.readUpTo = Math.max(effect.readUpTo, order);
  }

  /** Makes the commit store the queue's label, even if nothing else of it changes. */
  public void saveLabel(StoredQueue queue) {
    effectOn(queue);
  }

  /** The writer must put the changes into the store, maybe with some of its own, or else throw. */
  public void commit(Consumer<Changes> writer) {
    Changes all = new Changes().addAll(changes);
    effects.forEach((queue, effect) -> queues.describe(all, queue, effect.totals()));
    writer.accept(all);
    effects.forEach(
        (queue, effect) -> {
          Totals before = queue.totals();
          queue.committed(effect.totals(), effect.lowestAdded, effect.anyLeft);
          queues.committed(queue, before);
        });
    queues.noteRemoved(removedBytes);
  }

  private Header put(StoredQueue queue, Header header, ByteBuf content) {
    Effect effect = effectOn(queue);
    effect.count += header.count();
    effect.bytes += header.bytes();
    changes.put(queues.chunks(), queue.keyOf(header.key()), StoredQueue.encode(header, content));
    if (content.isDirect()) {
      content.release();
    }
    return header;
  }

  private void subtract(StoredQueue queue, Header old) {
    Effect effect = effectOn(queue);
    effect.count -= old.count();
    effect.bytes -= old.bytes();
    effect.anyLeft = true;
    removedBytes += old.bytes();
  }

  private Effect effectOn(StoredQueue queue) {
    return effects.computeIfAbsent(queue, Effect::new);
  }
}
