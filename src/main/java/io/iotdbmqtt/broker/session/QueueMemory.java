package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.memory.MemoryBudget;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The memory that all sessions' queues share, and the choice of which give way when it is full.
 * Guarded by the {@link SessionStore}.
 *
 * <p>A queue's weight is its bytes times the age of its oldest message. The heaviest gives up its
 * newest message, again and again, until some memory is free. A small queue never gives way.
 */
final class QueueMemory {
  private static final Logger LOG = LoggerFactory.getLogger(QueueMemory.class);

  /** What one queue spends on a message that it shares. */
  static final int ENTRY_BYTES = 80;

  /** Freeing a sixteenth at once keeps the search through all queues rare. */
  private static final int HEADROOM_DIVISOR = 16;

  /** A queue is small if it has less than a quarter of an equal share. */
  private static final int SMALL_DIVISOR = 4;

  private static final long LEAST_AGE_MILLIS = 1000;
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  final int messagesPerQueue;
  final Set<SessionQueue> queues = new HashSet<>();
  final LongAdder dropped = new LongAdder();
  private final long total;
  private final MemoryBudget budget;
  private final LogLimit dropLog = LogLimit.perMinute(2);
  private long retryAt = System.nanoTime();
  private int messages;

  private record Candidate(SessionQueue queue, long ageMillis, double weight) {
    Candidate(SessionQueue queue, long ageMillis) {
      this(queue, ageMillis, (double) queue.usage.heldBytes() * (ageMillis + LEAST_AGE_MILLIS));
    }
  }

  QueueMemory(long bytes, int messagesPerQueue) {
    this.messagesPerQueue = messagesPerQueue;
    total = bytes;
    budget = new MemoryBudget(bytes);
  }

  long bytesPerQueue() {
    return total / 2;
  }

  /** How many different messages the queues hold. */
  int messages() {
    return messages;
  }

  boolean isScarce() {
    return !budget.covers(total / 4);
  }

  boolean covers(long bytes) {
    return budget.covers(bytes);
  }

  static int costOf(SharedMessage shared) {
    return ENTRY_BYTES + (shared.holders == 0 ? shared.size : 0);
  }

  void hold(SharedMessage shared) {
    budget.take(costOf(shared));
    if (shared.holders++ == 0) {
      messages++;
    }
  }

  void release(SharedMessage shared) {
    if (--shared.holders == 0) {
      messages--;
    }
    budget.giveBack(costOf(shared));
  }

  /** False if the message does not fit even after others have given way. */
  boolean makeRoomFor(SharedMessage shared) {
    if (!covers(costOf(shared)) && shared.size < total && System.nanoTime() - retryAt >= 0) {
      long wanted = ENTRY_BYTES + shared.size + total / HEADROOM_DIVISOR;
      free(wanted);
      if (!covers(wanted)) {
        retryAt = System.nanoTime() + RETRY_NANOS;
      }
    }
    return covers(costOf(shared));
  }

  private void free(long wanted) {
    long now = System.currentTimeMillis();
    List<SessionQueue> filled =
        queues.stream().filter(queue -> queue.usage.heldBytes() > 0).toList();
    long small = total / SMALL_DIVISOR / Math.max(1, filled.size());
    PriorityQueue<Candidate> heaviestFirst =
        new PriorityQueue<>(Comparator.comparingDouble(Candidate::weight).reversed());
    filled.forEach(queue -> heaviestFirst.add(new Candidate(queue, queue.ageMillis(now))));
    while (!covers(wanted) && !heaviestFirst.isEmpty()) {
      Candidate next = heaviestFirst.remove();
      if (next.queue().usage.heldBytes() > small && next.queue().giveWay(now)) {
        heaviestFirst.add(new Candidate(next.queue(), next.ageMillis()));
      }
    }
  }

  void countDrop(MqttSession session) {
    dropped.increment();
    session.dropped++;
    if (dropLog.allows()) {
      LOG.warn(
          "The queue of subscriber '{}' is full, so it misses messages. Routes and other subscribers still get them. See: iotdb-mqtt sessions list",
          Text.printable(session.clientId));
    }
  }
}
