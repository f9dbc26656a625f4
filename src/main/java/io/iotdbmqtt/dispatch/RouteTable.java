package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.support.SetupException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The routes that take messages, and the gate before them. A message must not go to a vaguer filter
 * just because its own route is not there yet. So the gate is shut while there is no route, while
 * somebody holds it, and for a moment after a change that nobody announced.
 */
@API(status = API.Status.INTERNAL)
public final class RouteTable {
  private static final long SETTLE_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Map<String, Destination> byFilter = new HashMap<>();
  private int holds;
  private long settledAt = System.nanoTime();

  /** Null while the gate is shut. */
  private volatile @Nullable Snapshot open;

  private volatile Runnable onOpening = () -> {};

  /** The routes by filter, from one opening of the gate. */
  record Snapshot(Map<String, Destination> byFilter) {}

  /** Keeps messages in the journal until it is closed. Closing it again does nothing. */
  public final class Hold implements AutoCloseable {
    private boolean released;

    private Hold() {}

    @Override
    public void close() {
      synchronized (RouteTable.this) {
        if (!released) {
          released = true;
          holds--;
          settledAt = System.nanoTime();
          onOpening.run();
        }
      }
    }
  }

  /** For whoever changes routes: hold, change, and close once they are complete. */
  public synchronized Hold hold() {
    holds++;
    open = null;
    return new Hold();
  }

  public synchronized void add(Destination route) {
    Destination other = byFilter.get(route.filter());
    if (other != null && other != route && !other.isStopped()) {
      if (route.isStopped()) {
        return;
      }
      throw new SetupException(
          "Routes '%s' and '%s' both take mqtt-server:%s, and a message goes to one route only."
              .formatted(other.routeId(), route.routeId(), route.filter()));
    }
    byFilter.put(route.filter(), route);
    changed();
  }

  /** Frees the filter of a route that has been removed. */
  public synchronized void removeRoute(String routeId) {
    if (byFilter.values().removeIf(route -> route.routeId().equals(routeId))) {
      changed();
    }
  }

  public synchronized void remove(Destination route) {
    if (byFilter.remove(route.filter(), route)) {
      changed();
    }
  }

  /** Whether messages wait because there is no route, or routes are being changed. */
  public synchronized boolean isShut() {
    return holds > 0 || byFilter.isEmpty() || System.nanoTime() - settledAt < 0;
  }

  /** Null while the gate is shut. */
  @Nullable Snapshot snapshot() {
    Snapshot current = open;
    return current == null ? tryToOpen() : current;
  }

  boolean isCurrent(@Nullable Snapshot snapshot) {
    return snapshot != null && snapshot == open;
  }

  void onOpening(Runnable listener) {
    onOpening = listener;
  }

  private synchronized @Nullable Snapshot tryToOpen() {
    if (!isShut()) {
      open = new Snapshot(Map.copyOf(byFilter));
    }
    return open;
  }

  private void changed() {
    open = null;
    settledAt = System.nanoTime() + SETTLE_NANOS;
  }
}
