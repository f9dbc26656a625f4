package io.iotdbmqtt.writer;

import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Threads;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes written batches safe and ends their writes, in order, on a thread of its own, while the
 * writer sends the next. Safe is in the redo log or, with no room for that, flushed by IoTDB.
 */
final class BatchCommitter implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BatchCommitter.class);
  private static final int MAX_WAITING = 3;

  /** A batch that IoTDB has answered, with the tablets that need to be made safe. */
  record Written(List<PendingWrite> writes, List<Tablet> tablets, UptimePeriod period) {}

  private final Store store;
  private final RedoLog log;
  private final Checkpoints checkpoints;
  private final LogLimit problemLog = LogLimit.perMinute(1);

  /** The first is being committed. */
  private final Deque<Written> waiting = new ArrayDeque<>();

  private final List<PendingWrite> unsafe = new ArrayList<>();
  private final Thread thread;
  private boolean anyUnsafe;
  private volatile boolean closed;
  private volatile @Nullable String problem;

  BatchCommitter(Store store, RedoLog log, Checkpoints checkpoints) {
    this.store = store;
    this.log = log;
    this.checkpoints = checkpoints;
    thread = Threads.start("redo-log", this::run);
  }

  synchronized void add(Written batch) throws InterruptedException {
    while (waiting.size() >= MAX_WAITING && !closed) {
      wait();
    }
    if (closed) {
      throw new InterruptedException();
    }
    waiting.add(batch);
    notifyAll();
  }

  /** Waits until all is committed but the writes that it returns, which must be written again. */
  synchronized List<PendingWrite> drain() throws InterruptedException {
    awaitIdle();
    anyUnsafe = false;
    List<PendingWrite> again = new ArrayList<>(unsafe);
    unsafe.clear();
    return again;
  }

  /** Waits for all batches, and returns whether they are safe. */
  synchronized boolean awaitIdle() throws InterruptedException {
    while (!waiting.isEmpty()) {
      wait();
    }
    return !anyUnsafe;
  }

  @Nullable String problem() {
    return problem;
  }

  private void run() throws InterruptedException {
    for (Written batch = next(); batch != null; batch = next()) {
      boolean safe = !hasUnsafe() && makeSafe(batch);
      if (safe) {
        batch.writes.forEach(BatchCommitter::end);
      }
      finish(batch, safe);
    }
  }

  private static void end(PendingWrite write) {
    try {
      write.end(true);
    } catch (RuntimeException | Error e) {
      LOG.error("A write could not be ended", e);
    }
  }

  /** False if IoTDB may have lost the rows before they could be made safe. */
  private boolean makeSafe(Written batch) throws InterruptedException {
    if (batch.tablets.isEmpty()) {
      return true;
    }
    for (Backoff backoff = new Backoff(); ; backoff.sleep()) {
      boolean tight = store.isDiskNearlyFull();
      if ((tight && flushInstead(batch)) || append(batch) || (!tight && flushInstead(batch))) {
        problem = null;
        return true;
      }
      if (closed || !batch.period.lasts()) {
        return false;
      }
    }
  }

  private boolean append(Written batch) {
    try {
      // The journal's release of a message follows in the same file, so it needs no fsync between.
      log.append(batch.tablets, !batch.writes.stream().allMatch(PendingWrite::isInJournal));
      return true;
    } catch (RuntimeException e) {
      problem = "The redo log cannot be written (" + e.getMessage() + "). Free some disk space.";
      if (problemLog.allows()) {
        LOG.warn("{} Until then IoTDB is made to flush each batch.", problem);
      }
      return false;
    }
  }

  private boolean flushInstead(Written batch) throws InterruptedException {
    boolean flushed = checkpoints.takeNow(batch.period, FlushStatement.areasOf(batch.tablets));
    log.reclaim();
    return flushed;
  }

  private synchronized @Nullable Written next() throws InterruptedException {
    while (waiting.isEmpty() && !closed) {
      wait();
    }
    return waiting.peek();
  }

  private synchronized boolean hasUnsafe() {
    return anyUnsafe;
  }

  private synchronized void finish(Written batch, boolean safe) {
    waiting.remove();
    if (!safe) {
      anyUnsafe = true;
      unsafe.addAll(batch.writes);
    }
    notifyAll();
  }

  /** Commits what it has, if that is quick, and ends the other writes as unfinished. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      notifyAll();
    }
    WriterLoop.awaitBriefly(thread);
    thread.interrupt();
    List<PendingWrite> left;
    synchronized (this) {
      left = new ArrayList<>(unsafe);
      waiting.forEach(batch -> left.addAll(batch.writes));
    }
    left.forEach(write -> write.end(false));
  }
}
