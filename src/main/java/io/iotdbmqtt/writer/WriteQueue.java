package io.iotdbmqtt.writer;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** The writes that wait for a writer. Any thread adds, and one takes. */
final class WriteQueue {
  private static final int MAX_WRITES = 100_000;
  private static final long MAX_BYTES = 32L << 20;
  private static final long BATCH_BYTES = 8L << 20;

  /** Worth a call without waiting for more: under half of what the dispatcher has in flight. */
  private static final int PLENTY_EXCHANGES = 2000;

  private static final long PLENTY_BYTES = 3L << 20;

  /** A batch for many devices may be larger: so much for each write that it wants. */
  private static final long USUAL_WRITE_BYTES = 180;

  /** If nothing comes for so long, the senders have stopped or are waiting for this batch. */
  private static final long LULL_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  private final Lock lock = new ReentrantLock();
  private final Condition worthTaking = lock.newCondition();
  private final Condition hasRoom = lock.newCondition();
  private final ArrayDeque<PendingWrite> writes = new ArrayDeque<>();
  private long bytes;
  private int exchanges;
  private int wantedWrites = Integer.MAX_VALUE;
  private boolean closed;

  /** Waits for room, and returns false if the queue is closed. */
  boolean add(PendingWrite write) throws InterruptedException {
    lock.lock();
    try {
      while (!closed && (writes.size() >= MAX_WRITES || bytes >= MAX_BYTES)) {
        hasRoom.await();
      }
      if (closed) {
        return false;
      }
      writes.add(write);
      bytes += write.weight();
      exchanges += write.holdsExchange() ? 1 : 0;
      if (writes.size() == 1 || holdsPlenty()) {
        worthTaking.signal();
      }
      return true;
    } finally {
      lock.unlock();
    }
  }

  /** The next batch, which is empty if nothing came in time. */
  List<PendingWrite> take(Duration timeout, BatchSizePolicy gather) throws InterruptedException {
    lock.lockInterruptibly();
    try {
      wantedWrites = gather.wantedWrites();
      if (writes.isEmpty()) {
        worthTaking.awaitNanos(timeout.toNanos());
      }
      for (int seen = 0; writes.size() > seen && !holdsPlenty(); ) {
        seen = writes.size();
        long left = gather.gatherUntil() - System.nanoTime();
        // With more in the queue, there is more to lose by taking a short gap for the end.
        long lull = LULL_NANOS * (1 + seen / 1000);
        if (left > 0) {
          worthTaking.awaitNanos(Math.min(left, lull));
        }
      }
      return removeBatch();
    } finally {
      lock.unlock();
    }
  }

  private List<PendingWrite> removeBatch() {
    List<PendingWrite> batch = new ArrayList<>(writes.size());
    long taken = 0;
    while (!writes.isEmpty() && taken < BATCH_BYTES) {
      PendingWrite write = writes.remove();
      batch.add(write);
      taken += write.weight();
      exchanges -= write.holdsExchange() ? 1 : 0;
    }
    bytes -= taken;
    hasRoom.signalAll();
    return batch;
  }

  /** Returns what was still waiting. */
  List<PendingWrite> close() {
    lock.lock();
    try {
      closed = true;
      List<PendingWrite> left = List.copyOf(writes);
      writes.clear();
      hasRoom.signalAll();
      return left;
    } finally {
      lock.unlock();
    }
  }

  int size() {
    lock.lock();
    try {
      return writes.size();
    } finally {
      lock.unlock();
    }
  }

  private boolean holdsPlenty() {
    return writes.size() >= wantedWrites
        || exchanges >= PLENTY_EXCHANGES
        || bytes >= Math.max(PLENTY_BYTES, USUAL_WRITE_BYTES * wantedWrites);
  }
}
