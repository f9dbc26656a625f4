package io.iotdbmqtt.dispatch;

import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** {@code mqtt_handler_pool_size} threads. A client keeps to one of them, and so to its order. */
final class RouteThreads {
  private final String role;
  private final ExchangeRunner runner;
  private final RouteThread[] threads;

  RouteThreads(String role, int size, ExchangeRunner runner) {
    this.role = role;
    this.runner = runner;
    threads = new RouteThread[size];
    Arrays.setAll(threads, this::newThread);
  }

  RouteThread of(DispatchedMessage message) {
    return threads.length == 1
        ? threads[0]
        : threads[Math.floorMod(message.publication().clientId().hashCode(), threads.length)];
  }

  List<RouteThread> all() {
    return Arrays.asList(threads);
  }

  /** How many messages wait for these threads. */
  int queued() {
    return Arrays.stream(threads).mapToInt(RouteThread::queued).sum();
  }

  void flush() {
    for (RouteThread thread : threads) {
      thread.flush();
    }
  }

  void recall(Predicate<DispatchedMessage> chosen, List<DispatchedMessage> into) {
    all().forEach(thread -> thread.recall(chosen, into));
  }

  /**
   * Makes threads for the lane alone. Those of ours that are in its route just now become its own,
   * so that its next message follows the running one, and we go on with new ones.
   */
  RouteThreads splitOff(Lane lane) {
    RouteThreads own = new RouteThreads("route-" + lane.routeId(), threads.length, runner);
    for (int i = 0; i < threads.length; i++) {
      RouteThread successor = newThread(i);
      if (threads[i].leaveTo(lane, own.roleOf(i), successor)) {
        own.threads[i] = threads[i];
        threads[i] = successor;
      }
    }
    return own;
  }

  private RouteThread newThread(int index) {
    return new RouteThread(roleOf(index), runner);
  }

  private String roleOf(int index) {
    return threads.length == 1 ? role : role + "-" + (index + 1);
  }
}
