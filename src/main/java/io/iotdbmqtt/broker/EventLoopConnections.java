package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.memory.HeapShares;
import io.iotdbmqtt.broker.memory.MemoryBudget;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The connections of one event loop. A commit of the journal wakes it once, however many of them
 * wait, and one timer serves all their time-outs. Subscribers take turns, a chunk each, and only
 * for a short while before the sockets are read again, so that delivery cannot hold up publishers.
 */
final class EventLoopConnections {
  private static final int TICK_MILLIS = 250;
  private static final long DELIVERY_NANOS = TimeUnit.MILLISECONDS.toNanos(2);
  private static final long LAST_DELIVERY_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
  private static final int LEAST_TURNS = 16;
  private static final int SMALLEST_CHUNK = 4 * 1024;
  private static final int LARGEST_CHUNK = 32 * 1024;

  final Set<MqttConnection> connections = new HashSet<>();
  final MemoryBudget heldMemory;
  final PartialPacketLimit partialPackets;
  private final EventExecutor executor;
  private final long sendBufferBytes;
  private final Queue<MqttConnection> woken = new ConcurrentLinkedQueue<>();
  private final Deque<MqttConnection> waitingForJournal = new ArrayDeque<>();
  private final Deque<MqttConnection> waitingForDelivery = new ArrayDeque<>();
  private final AtomicBoolean journalChanged = new AtomicBoolean();
  private boolean deliveryScheduled;

  /** It gets an equal part of the shares, among that many event loops. */
  EventLoopConnections(EventExecutor executor, HeapShares heap, int loops) {
    this.executor = executor;
    heldMemory = new MemoryBudget(heap.heldPacketBytes() / loops);
    partialPackets = new PartialPacketLimit(heap.partialPacketBytes() / loops);
    sendBufferBytes = heap.sendBufferBytes() / loops;
    executor.scheduleWithFixedDelay(
        this::checkTimeouts, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  void serveAfterJournalChange(MqttConnection connection) {
    if (!connection.waitsForJournal) {
      connection.waitsForJournal = true;
      waitingForJournal.add(connection);
    }
  }

  /** From any thread: the connection's session has something new to send. */
  void wakeAfterJournalChange(MqttConnection connection) {
    woken.add(connection);
  }

  /** From the journal's thread. */
  void onJournalChange() {
    if (journalChanged.compareAndSet(false, true)) {
      try {
        executor.execute(this::serveWaiting);
      } catch (RejectedExecutionException stopped) {
        woken.clear();
      }
    }
  }

  private void serveWaiting() {
    journalChanged.set(false);
    for (MqttConnection next = woken.poll(); next != null; next = woken.poll()) {
      next.onWoken();
    }
    for (int left = waitingForJournal.size(); left > 0; left--) {
      MqttConnection next = waitingForJournal.remove();
      next.waitsForJournal = false;
      next.serve();
    }
  }

  void requestDelivery(MqttConnection connection) {
    if (!connection.waitsForDelivery) {
      connection.waitsForDelivery = true;
      waitingForDelivery.add(connection);
    }
    if (!deliveryScheduled && !executor.isShuttingDown()) {
      deliveryScheduled = true;
      executor.execute(this::deliverForAWhile);
    }
  }

  private void deliverForAWhile() {
    deliverFor(DELIVERY_NANOS);
    deliveryScheduled = !waitingForDelivery.isEmpty() && !executor.isShuttingDown();
    if (deliveryScheduled) {
      // Unlike a plain task, a scheduled one runs only after the sockets have been polled again.
      executor.schedule(this::deliverForAWhile, 0, TimeUnit.NANOSECONDS);
    }
  }

  private void deliverFor(long nanos) {
    long share = sendBufferBytes / Math.max(1, connections.size());
    int chunkBytes = (int) Math.max(SMALLEST_CHUNK, Math.min(LARGEST_CHUNK, share));
    long start = System.nanoTime();
    for (int turn = 0;
        !waitingForDelivery.isEmpty() && (turn < LEAST_TURNS || System.nanoTime() - start < nanos);
        turn++) {
      MqttConnection next = waitingForDelivery.remove();
      next.waitsForDelivery = false;
      try {
        next.deliver(chunkBytes);
      } catch (RuntimeException | OutOfMemoryError e) {
        // As Netty does for a handler: it ends this connection, and the others go on.
        next.disconnects.onFailure(e);
      }
    }
  }

  /** From any thread. */
  void checkCertificateLogins() {
    executor.execute(
        () -> List.copyOf(connections).forEach(each -> each.connects.checkCertificateLogin()));
  }

  /** From any thread. */
  Future<?> endAll() {
    return executor.submit(
        () -> {
          serveWaiting();
          deliverFor(LAST_DELIVERY_NANOS);
          List.copyOf(connections)
              .forEach(each -> each.disconnects.end(Disconnect.SERVER_SHUTTING_DOWN));
        });
  }

  private void checkTimeouts() {
    long now = System.nanoTime();
    for (MqttConnection connection : connections.toArray(MqttConnection[]::new)) {
      connection.checkTimeout(now);
    }
  }
}
