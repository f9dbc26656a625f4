package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.support.Threads;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs messages through their routes, one after the other. The dispatcher's thread calls all its
 * methods. The thread itself starts with the first message, and ends when it has long been idle.
 */
final class RouteThread {
  private static final long IDLE_MILLIS = 60_000;

  private final ExchangeRunner runner;
  private final List<DispatchedMessage> staged = new ArrayList<>();
  private final Deque<DispatchedMessage> queue = new ArrayDeque<>();
  private String role;
  private @Nullable Thread thread;
  private @Nullable Lane current;
  private boolean retired;

  /** The lane whose message is running, and whether its steps wait rather than compute. */
  record Sample(Lane lane, boolean waiting) {}

  RouteThread(String role, ExchangeRunner runner) {
    this.role = role;
    this.runner = runner;
  }

  /** The thread sees the message after the next {@link #flush}. */
  void add(DispatchedMessage message) {
    staged.add(message);
  }

  void flush() {
    if (!staged.isEmpty()) {
      synchronized (this) {
        queue.addAll(staged);
        if (thread == null) {
          thread = Threads.start(role, this::run);
        }
        notifyAll();
      }
      staged.clear();
    }
  }

  synchronized int queued() {
    return queue.size() + staged.size();
  }

  synchronized @Nullable Sample sample() {
    return current == null || thread == null
        ? null
        : new Sample(current, thread.getState() != Thread.State.RUNNABLE);
  }

  /** Takes back the chosen messages that have not started. */
  synchronized void recall(Predicate<DispatchedMessage> chosen, List<DispatchedMessage> into) {
    Predicate<DispatchedMessage> taken = message -> chosen.test(message) && into.add(message);
    queue.removeIf(taken);
    staged.removeIf(taken);
  }

  /**
   * If a message of the lane is running here, leaves the thread to that lane, and passes the other
   * lanes' messages on to the successor.
   */
  synchronized boolean leaveTo(Lane lane, String newRole, RouteThread successor) {
    if (current != lane || thread == null) {
      return false;
    }
    role = newRole;
    thread.setName("iotdb-mqtt-" + role);
    recall(message -> true, successor.staged);
    return true;
  }

  /** The thread ends after its current message. */
  synchronized void retire() {
    retired = true;
    notifyAll();
  }

  synchronized Optional<Thread> interrupt() {
    retire();
    Optional<Thread> running = Optional.ofNullable(thread);
    running.ifPresent(Thread::interrupt);
    return running;
  }

  private void run() throws InterruptedException {
    for (DispatchedMessage message = next(); message != null; message = next()) {
      runner.run(message);
    }
  }

  private synchronized @Nullable DispatchedMessage next() throws InterruptedException {
    current = null;
    // A step may leave the flag set. Only retire() ends this thread.
    Thread.interrupted();
    while (!retired) {
      if (queue.isEmpty() || !runner.mayStart()) {
        long before = System.currentTimeMillis();
        wait(IDLE_MILLIS);
        if (queue.isEmpty() && System.currentTimeMillis() - before >= IDLE_MILLIS) {
          break;
        }
      } else if (runner.accept(queue.getFirst())) {
        current = queue.getFirst().pass().lane();
        return queue.removeFirst();
      } else {
        queue.removeFirst();
      }
    }
    thread = null;
    return null;
  }
}
