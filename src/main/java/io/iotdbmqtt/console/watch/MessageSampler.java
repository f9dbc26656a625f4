package io.iotdbmqtt.console.watch;

import io.iotdbmqtt.dispatch.CompletionListener;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.rows.Rows;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Watches the hot path. Every message is counted for its route. The first of a route in each tick
 * are also timed and kept, so at a low rate all are; past those, a sample stands for the rest.
 */
final class MessageSampler implements CompletionListener {
  private static final int TIMED_EACH_TICK = 1000;

  /** Primes, so that a sender's own rhythm does not pick the sample. */
  private static final int TIMED_ONE_IN = 31;

  private static final int KEPT_ONE_IN = 4093;
  private static final String NO_ROUTE = "";

  /** Milliseconds from a message's arrival until it was written. */
  final Histogram latency =
      new Histogram(2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000, 60_000, 600_000);

  private final Recent recent;
  private final Map<String, Count> byRoute = new ConcurrentHashMap<>();

  /** A route's messages since the start. */
  private static final class Count {
    final AtomicLong messages = new AtomicLong();
    volatile long atTick;
  }

  MessageSampler(Recent recent) {
    this.recent = recent;
  }

  @Override
  public void completed(
      Backlog.Item item, Delivery delivery, @Nullable String route, @Nullable Object body) {
    Count count = of(Objects.requireNonNullElse(route, NO_ROUTE));
    long total = count.messages.incrementAndGet();
    long inTick = total - count.atTick;
    String refusal = delivery.refusal().orElse(null);
    if (refusal == null && (inTick <= TIMED_EACH_TICK || total % TIMED_ONE_IN == 0)) {
      long millis = Math.max(0, System.currentTimeMillis() - item.arrivedMillis());
      latency.record(millis, inTick <= TIMED_EACH_TICK ? 1 : TIMED_ONE_IN);
    }
    if (inTick <= Recent.CAPACITY || total % KEPT_ONE_IN == 0) {
      recent.add(
          item.number(),
          item.message(),
          route,
          body instanceof Rows rows ? rows : List.of(),
          refusal);
    }
  }

  long messagesOf(String route) {
    return of(route).messages.get();
  }

  private Count of(String route) {
    Count count = byRoute.get(route);
    return count == null ? byRoute.computeIfAbsent(route, unused -> new Count()) : count;
  }

  /** Begins a tick, and forgets the routes that are gone. */
  void tick(Set<String> routes) {
    byRoute.keySet().removeIf(route -> !routes.contains(route));
    byRoute.values().forEach(count -> count.atTick = count.messages.get());
  }
}
