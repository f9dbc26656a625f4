package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.dispatch.DispatchedMessage.Outcome;
import io.iotdbmqtt.journal.Backlog;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Starts messages, and deals with each when it ends or has to be taken back. For the dispatcher's
 * thread.
 */
final class MessageScheduler {
  private static final Duration RETRY_WAIT = Duration.ofSeconds(2);
  private static final long PIN_MILLIS = 2000;
  private static final long PIN_BYTES = 128L << 20;

  /** More would only lie in memory. It is enough to keep a fast route busy. */
  private static final int OWN_THREAD_QUEUE = 256;

  private final Backlog backlog;
  private final MessageQueues queues;
  private final Lanes lanes;
  private final ExchangeRunner runner;
  final InFlightWindow window;

  /** In the order of their start. Those that have ended leave it a little later. */
  private final Deque<DispatchedMessage> started = new ArrayDeque<>();

  private DispatchedMessage.@Nullable Pass lastPass;
  private long newestWritten = -1;
  private long newestWrittenAtLastLook = -1;

  MessageScheduler(
      Backlog backlog,
      MessageQueues queues,
      Lanes lanes,
      ExchangeRunner runner,
      InFlightWindow window) {
    this.backlog = backlog;
    this.queues = queues;
    this.lanes = lanes;
    this.runner = runner;
    this.window = window;
  }

  /**
   * Starts the message, or makes it wait in the queue of its isolated lane.
   *
   * @return false if its lane is healthy and the share is full, so that it has to stay where it is
   */
  boolean offer(DispatchedMessage message, InFlightWindow.Share share, long now) {
    Lane lane = lanes.of(message.publication());
    if (!lane.isIsolated()) {
      boolean early = lane.mayCompleteEarly();
      if (!window.hasRoom(share, early)) {
        return false;
      }
      start(message, lane, share, early);
    } else if (lane.queue.waiting() == 0 && canStart(lane, now) && hasThreadFor(lane, message)) {
      start(message, lane, window.isolated, lane.mayCompleteEarly());
    } else {
      enqueue(message, lane);
    }
    return true;
  }

  /** As {@link #offer}, for a message that had its room before the routes changed. */
  void restart(DispatchedMessage message) {
    Lane lane = lanes.of(message.publication());
    if (lane.isIsolated()) {
      enqueue(message, lane);
    } else {
      start(message, lane, window.healthy, lane.mayCompleteEarly());
    }
  }

  /** Starts messages from the queue of an isolated lane, and returns whether there were any. */
  boolean startQueued(Lane lane, long now) {
    boolean any = false;
    while (canStart(lane, now)) {
      DispatchedMessage next = lane.queue.peek();
      if (next == null || !hasThreadFor(lane, next)) {
        break;
      }
      any = true;
      lane.queue.take();
      if (lanes.of(next.publication()) == lane) {
        start(next, lane, window.isolated, lane.mayCompleteEarly());
      } else {
        restart(next);
      }
    }
    return any;
  }

  private boolean canStart(Lane lane, long now) {
    return !lane.interrupted && lane.isReady(now) && window.hasRoomIn(lane);
  }

  private static boolean hasThreadFor(Lane lane, DispatchedMessage message) {
    return Objects.requireNonNull(lane.ownThreads).of(message).queued() < OWN_THREAD_QUEUE;
  }

  private void start(
      DispatchedMessage message, Lane lane, InFlightWindow.Share share, boolean early) {
    // Messages in a row share one, as many of them may wait in memory.
    DispatchedMessage.Pass pass = lastPass;
    if (pass == null || pass.lane() != lane || pass.share() != share || pass.endsEarly() != early) {
      pass = new DispatchedMessage.Pass(lane, share, runner, early);
      lastPass = pass;
    }
    message.begin(pass);
    window.enter(message);
    lane.hasUnstoredInFlight |= !lane.queue.holds(message);
    if (!message.listed) {
      message.listed = true;
      started.add(message);
    }
    Objects.requireNonNullElse(lane.ownThreads, lanes.sharedThreads).of(message).add(message);
  }

  /** Earlier messages that are in flight go too. After a crash they must come out first. */
  private void enqueue(DispatchedMessage message, Lane lane) {
    if (lane.hasUnstoredInFlight) {
      lane.hasUnstoredInFlight = false;
      started.stream()
          .filter(earlier -> earlier.inFlight && earlier.pass().lane() == lane)
          .forEach(earlier -> queues.moveInFlight(earlier, lane.queue));
    }
    queues.move(message, lane.queue);
  }

  /** Takes a message that its route, or its dead letter, has finished with. */
  void ended(DispatchedMessage message, long now) throws InterruptedException {
    Lane lane = message.pass().lane();
    if (message.moving) {
      queues.commit();
    }
    window.leave(message);
    if (message.outcome == Outcome.DONE) {
      queues.release(message);
      if (message.written) {
        newestWritten = Math.max(newestWritten, message.messageNumber());
      }
      if (lane.isIsolated()) {
        lane.noteSuccess();
        if (lane.state.isBlocked() && lane.isOpen() && !lane.interrupted) {
          lanes.setState(lane, LaneState.CATCHING_UP);
        }
      }
      return;
    }
    Lane next = lanes.of(message.publication());
    if (!next.isIsolated() || !next.isBackingOff(now)) {
      isolate(next, next.isOpen() ? LaneState.INTERRUPTED : LaneState.STOPPED, now);
      next.backOff(now);
      next.awaitEmpty(now, RETRY_WAIT);
    }
    enqueue(message, next);
  }

  /** Gives the lane threads of its own, and makes its messages that have not started wait. */
  void isolate(Lane lane, LaneState state, long now) throws InterruptedException {
    List<DispatchedMessage> recalled = recall(message -> message.pass().lane() == lane);
    boolean wasHealthy = !lane.isIsolated();
    lanes.isolate(lane, state, now);
    if (wasHealthy) {
      started.stream()
          .filter(message -> message.inFlight && message.pass().lane() == lane)
          .forEach(window::isolate);
    }
    recalled.forEach(message -> enqueue(message, lane));
  }

  /** Takes back the chosen messages that have not started, oldest first. */
  List<DispatchedMessage> recall(Predicate<DispatchedMessage> chosen) throws InterruptedException {
    queues.commitMoves();
    List<DispatchedMessage> recalled = new ArrayList<>();
    lanes.forEachThreads(threads -> threads.recall(chosen, recalled));
    recalled.forEach(window::leave);
    recalled.sort(DispatchedMessage.BY_NUMBER);
    return recalled;
  }

  /** Those in flight, in the order of their start. */
  Collection<DispatchedMessage> all() {
    started.forEach(message -> message.listed = message.inFlight);
    started.removeIf(message -> !message.listed);
    return started;
  }

  void forgetEnded() {
    while (!started.isEmpty() && !started.getFirst().inFlight) {
      started.removeFirst().listed = false;
    }
    if (started.size() > 2 * window.size() + OWN_THREAD_QUEUE) {
      all();
    }
  }

  /** Moves the messages that keep the journal from being released into their lanes' queues. */
  void unpinJournal(long now) {
    long longAgo = System.currentTimeMillis() - PIN_MILLIS;
    for (DispatchedMessage message : all()) {
      if (message.chunk == null && message.item.arrivedMillis() < longAgo && pins(message, now)) {
        queues.moveInFlight(message, message.pass().lane().queue);
      }
    }
    newestWrittenAtLastLook = newestWritten;
  }

  /** In an outage, all messages wait for the writer in the journal's order, and none pins it. */
  private boolean pins(DispatchedMessage message, long now) {
    return message.pass().lane().isIsolated()
        || message.nanosInRoute(now) > TimeUnit.MILLISECONDS.toNanos(PIN_MILLIS)
        || (message.messageNumber() < newestWrittenAtLastLook
            && message.countedIn == window.healthy)
        || backlog.bytesTakenSince(message.item) > PIN_BYTES;
  }
}
