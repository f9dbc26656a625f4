package io.iotdbmqtt.dispatch;

import com.google.common.collect.Maps;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Finds the healthy lanes that hold up the others: by keeping a shared thread, or by filling the
 * window with exchanges that do not end. Waiting for a writer counts against no route, as all
 * routes share the writers. For the dispatcher's thread.
 */
final class SlowRouteDetector {
  /** Long enough for a route's first message, which loads classes. */
  private static final long THREAD_LIMIT = TimeUnit.SECONDS.toNanos(1);

  /** Routes often hang together, as when they call one server. Each must not cost a second. */
  private static final long THREAD_LIMIT_AFTER_ANOTHER = TimeUnit.MILLISECONDS.toNanos(100);

  private static final long RECENT = TimeUnit.SECONDS.toNanos(2);

  /** A longer gap between two looks is a pause of the whole process. */
  private static final long LONGEST_GAP = TimeUnit.MILLISECONDS.toNanos(50);

  /** A route may keep the shared threads for one part in so many of the time, whatever it does. */
  private static final int FREE_PART = 10;

  private static final long OVERDUE = TimeUnit.MILLISECONDS.toNanos(300);

  private long lookedAt = System.nanoTime();
  private long foundAt = lookedAt - RECENT;

  /** Call it often: it estimates by samples how long each route keeps a thread. */
  List<Lane> keepingThreads(Lanes lanes, long now) {
    long gap = Math.min(LONGEST_GAP, now - lookedAt);
    lookedAt = now;
    for (RouteThread thread : lanes.sharedThreads.all()) {
      RouteThread.Sample sample = thread.sample();
      if (sample != null) {
        // A computing thread may only be short of a core.
        sample.lane().excessNanos += sample.waiting() ? gap : gap / 2;
      }
    }
    long limit = now - foundAt < RECENT ? THREAD_LIMIT_AFTER_ANOTHER : THREAD_LIMIT;
    List<Lane> slow = new ArrayList<>();
    for (Lane lane : lanes.all()) {
      long fair = lane.allowance.getAndSet(0) + gap / FREE_PART;
      lane.excessNanos = Math.max(0, lane.excessNanos - fair);
      if (lane.excessNanos > limit && !lane.isIsolated()) {
        slow.add(lane);
        foundAt = now;
      }
    }
    return slow;
  }

  /** Call it while the window is full. */
  static List<Lane> fillingWindow(Collection<DispatchedMessage> inFlight, long now) {
    Map<Lane, Long> overdue = new IdentityHashMap<>();
    long allBytes = 0;
    long overdueBytes = 0;
    int exchanges = 0;
    int overdueExchanges = 0;
    for (DispatchedMessage message : inFlight) {
      Lane lane = message.pass().lane();
      if (lane.isIsolated()) {
        continue;
      }
      allBytes += message.size();
      if (!message.mayCompleteEarly()) {
        exchanges++;
        if (message.nanosInRoute(now) > OVERDUE) {
          overdue.merge(lane, (long) message.size(), Long::sum);
          overdueBytes += message.size();
          overdueExchanges++;
        }
      }
    }
    if (4 * overdueBytes < allBytes
        && (overdueExchanges < 16 || 4 * overdueExchanges < exchanges)) {
      return List.of();
    }
    long average = overdueBytes / Math.max(1, overdue.size());
    return List.copyOf(Maps.filterValues(overdue, bytes -> bytes >= average).keySet());
  }
}
