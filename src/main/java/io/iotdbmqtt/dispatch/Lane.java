package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.support.Backoff;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The way to the route of one topic filter. A healthy lane shares its threads and its window with
 * the others, which keeps each client's order across routes. An isolated lane has threads of its
 * own, and what it cannot take at once waits in its queue on disk. It belongs to the dispatcher's
 * thread, except for the fields that are volatile or atomic.
 */
final class Lane {
  private static final long FIRST_PROBATION = TimeUnit.SECONDS.toNanos(2);
  private static final long LONGEST_PROBATION = TimeUnit.MINUTES.toNanos(10);

  final String filter;

  /** Null for the lane of the messages that no route takes. */
  volatile @Nullable Destination route;

  /**
   * The route could not take a message. No later one may start until the dispatcher has seen it.
   */
  volatile boolean interrupted;

  /** Why the last message was given back. */
  volatile String interruption = "";

  /** The nanoseconds that the messages started since the last look may fairly take. */
  final AtomicLong allowance = new AtomicLong();

  final AtomicLong dropped = new AtomicLong();

  /** How much longer than its allowance the route has kept shared threads. */
  long excessNanos;

  int inFlight;
  long inFlightBytes;
  boolean hasUnstoredInFlight;
  MessageQueue queue;

  /** Null while the lane is healthy. */
  @Nullable RouteThreads ownThreads;

  LaneState state = LaneState.CATCHING_UP;
  private final Backoff retries = new Backoff();
  private long probation = FIRST_PROBATION;
  private long busyAt;
  private long pausedUntil = System.nanoTime();
  private long awaitEmptyUntil = pausedUntil;

  Lane(String filter, @Nullable Destination route, MessageQueue queue) {
    this.filter = filter;
    this.route = route;
    this.queue = queue;
  }

  String routeId() {
    Destination current = route;
    return current == null ? "" : current.routeId();
  }

  boolean isIsolated() {
    return ownThreads != null;
  }

  boolean isOpen() {
    Destination current = route;
    return current == null || current.isOpen();
  }

  boolean mayCompleteEarly() {
    Destination current = route;
    return current != null && current.endsInWriter();
  }

  /** Whether an isolated lane may start messages. */
  boolean isReady(long now) {
    if (inFlight == 0) {
      awaitEmptyUntil = now;
    }
    return !isBackingOff(now) && now - awaitEmptyUntil >= 0 && isOpen();
  }

  /** Lets the messages in flight end first, so that the next ones do not overtake them. */
  void awaitEmpty(long now, Duration atMost) {
    awaitEmptyUntil = now + atMost.toNanos();
  }

  void backOff(long now) {
    pausedUntil = now + TimeUnit.MILLISECONDS.toNanos(retries.nextMillis());
  }

  boolean isBackingOff(long now) {
    return now - pausedUntil < 0;
  }

  void noteSuccess() {
    retries.reset();
  }

  void noteBusy(long now) {
    busyAt = now;
  }

  /** Each return to the shared threads can cost the others a moment, so relapses wait longer. */
  boolean hasServedProbation(long now) {
    return now - busyAt >= probation;
  }

  void lengthenProbation() {
    probation = Math.min(LONGEST_PROBATION, 4 * probation);
  }

  void resetProbation() {
    probation = FIRST_PROBATION;
  }
}
