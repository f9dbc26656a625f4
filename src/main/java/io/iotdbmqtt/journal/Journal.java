package io.iotdbmqtt.journal;

import com.google.common.primitives.Longs;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Log;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Threads;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/**
 * The writing end of the journal. Any thread adds messages and state changes without blocking, and
 * gets a ticket. The journal's thread commits all that has gathered with one fsync, then tells the
 * listeners. What has a ticket up to {@link #durableTicket} is on disk, in the order it was added.
 *
 * <p>Adding never fails. Callers keep it bounded by not taking in more while {@link #hasRoom} is
 * false.
 */
@API(status = API.Status.INTERNAL)
public final class Journal implements AutoCloseable {
  private static final byte[] COUNT = {'n'};
  private static final int MAX_GATHERED_BYTES = 4 << 20;
  private static final int IDLE_CHECK_MILLIS = 200;

  /** After a group of so many, the next may grow for a moment. Fewer commits cost less CPU. */
  private static final int BUSY_MESSAGES = 64;

  private static final long LULL_NANOS = TimeUnit.MICROSECONDS.toNanos(400);
  private static final int MAX_LULLS = 10;
  private static final int PLENTY_BYTES = 512 << 10;

  private final Store store;
  private final Log log;
  private final Table state;
  private final Backpressure backpressure;
  private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
  private final Thread committer;
  private final long countAtOpen;
  private PendingCommit open = new PendingCommit(1, Unpooled.buffer());
  private ByteBuf spare = Unpooled.buffer();
  private long nextNumber;
  private boolean closed;
  private volatile boolean congested;
  private volatile long durableTicket;
  private volatile long durableCount;

  /** What waits for the next commit. */
  private static final class PendingCommit {
    final long ticket;
    final ByteBuf messages;
    final Changes changes = new Changes();
    final List<CompletableFuture<Void>> waiters = new ArrayList<>();
    long countAfter;
    boolean wanted;

    PendingCommit(long ticket, ByteBuf messages) {
      this.ticket = ticket;
      this.messages = messages;
    }
  }

  public Journal(Store store, long maxBytes) {
    this.store = store;
    log = store.log(Log.Name.JOURNAL);
    state = store.table("journal");
    backpressure = new Backpressure(store, maxBytes);
    nextNumber = state.get(COUNT).map(Longs::fromByteArray).orElse(0L);
    durableCount = nextNumber;
    countAtOpen = nextNumber;
    backpressure.check();
    committer = Threads.start("journal", this::commitUntilClosed);
  }

  public static Journal of(CamelContext context) {
    return Parts.get(
        context,
        Journal.class,
        () ->
            new Journal(
                Store.of(context), Settings.of(context).get(StoreSettings.JOURNAL_MAX_SIZE)));
  }

  public synchronized long append(Publication message) {
    if (!open.messages.isReadable()) {
      MessageGroup.writeHeader(open.messages, nextNumber);
    }
    message.writeTo(open.messages);
    nextNumber++;
    return ticket();
  }

  /** After a crash, the message and the changes are both there or both missing. */
  public synchronized long append(Publication message, Changes changes) {
    open.changes.addAll(changes);
    return append(message);
  }

  public synchronized long change(Changes changes) {
    open.changes.addAll(changes);
    return ticket();
  }

  /**
   * Completes, on the journal's thread, once all that was added so far is on disk. It fails with a
   * {@link RejectedExecutionException} if the journal closes before that.
   */
  public synchronized CompletableFuture<Void> sync() {
    if (closed) {
      return CompletableFuture.failedFuture(stopping());
    }
    CompletableFuture<Void> synced = new CompletableFuture<>();
    open.waiters.add(synced);
    ticket();
    return synced;
  }

  public long durableTicket() {
    return durableTicket;
  }

  /** Runs on the journal's thread after each commit and each change of {@link #hasRoom}. */
  public void addListener(Runnable listener) {
    listeners.add(listener);
  }

  public void removeListener(Runnable listener) {
    listeners.remove(listener);
  }

  /** False while the disk is behind for a moment, and while there is {@link #backpressure}. */
  public boolean hasRoom() {
    return !congested && backpressure.allowsMessages();
  }

  /**
   * @deprecated use {@link #backpressure}
   */
  @Deprecated
  @API(status = API.Status.DEPRECATED)
  public Room room() {
    return new Room(backpressure);
  }

  public Backpressure backpressure() {
    return backpressure;
  }

  /** How many messages this home has ever put on disk. */
  public long count() {
    return durableCount;
  }

  /** What {@link #count} was when the journal was opened. */
  public long countAtOpen() {
    return countAtOpen;
  }

  /** The size of the messages that wait, here and in the store's queues. */
  public long bytes() {
    return backpressure.bytes();
  }

  private long ticket() {
    if (!open.wanted) {
      open.wanted = true;
      notifyAll();
    }
    if (open.messages.writerIndex() + open.changes.bytes() > MAX_GATHERED_BYTES) {
      congested = true;
    }
    return open.ticket;
  }

  private void commitUntilClosed() throws InterruptedException {
    boolean last = false;
    while (!last) {
      PendingCommit taken;
      synchronized (this) {
        if (!open.wanted && !closed) {
          wait(IDLE_CHECK_MILLIS);
        }
        last = closed;
        taken = open;
        taken.countAfter = nextNumber;
        open = new PendingCommit(taken.ticket + 1, spare);
        congested = false;
      }
      boolean busy = taken.countAfter - durableCount >= BUSY_MESSAGES;
      if (taken.wanted && !commit(taken)) {
        abandon(taken);
        return;
      }
      spare = taken.messages.clear();
      if (spare.capacity() > 2 * MAX_GATHERED_BYTES) {
        spare.capacity(0); // Frees it now, as the dispatcher is about to read the group back.
        spare = Unpooled.buffer();
      }
      if (backpressure.check() || taken.wanted) {
        listeners.forEach(Runnable::run);
      }
      taken.waiters.forEach(waiter -> waiter.complete(null));
      if (busy) {
        awaitLull();
      }
    }
  }

  /** Waits while messages keep arriving, for a few milliseconds at most. */
  private void awaitLull() {
    int seen = -1;
    for (int i = 0, size = pendingBytes();
        i < MAX_LULLS && size > seen && size < PLENTY_BYTES;
        i++) {
      seen = size;
      LockSupport.parkNanos(LULL_NANOS);
      size = pendingBytes();
    }
  }

  private synchronized int pendingBytes() {
    return open.messages.writerIndex();
  }

  /** Tries until it works; false if the journal was closed first. */
  private boolean commit(PendingCommit group) throws InterruptedException {
    Backoff backoff = new Backoff();
    group.changes.put(state, COUNT, Longs.toByteArray(group.countAfter));
    while (true) {
      try {
        if (group.messages.isReadable()) {
          log.append(group.messages.array(), group.messages.writerIndex(), group.changes);
        } else {
          store.write(group.changes);
        }
        durableCount = group.countAfter;
        durableTicket = group.ticket;
        backpressure.lift(Backpressure.Cause.DISK_FAILURE);
        return true;
      } catch (StoreException e) {
        backpressure.apply(Backpressure.Cause.DISK_FAILURE, String.valueOf(e.getMessage()));
        listeners.forEach(Runnable::run);
        synchronized (this) {
          if (closed) {
            return false;
          }
        }
        backoff.sleep();
      }
    }
  }

  private synchronized void abandon(PendingCommit failed) {
    for (PendingCommit group : List.of(failed, open)) {
      group.waiters.forEach(waiter -> waiter.completeExceptionally(stopping()));
    }
  }

  private static RejectedExecutionException stopping() {
    return new StoppingException("The journal is closing");
  }

  /** Commits what has gathered, and ends the thread. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      notifyAll();
    }
    Threads.await(committer);
  }
}
