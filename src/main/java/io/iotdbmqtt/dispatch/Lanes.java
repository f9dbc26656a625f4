package io.iotdbmqtt.dispatch;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Sets;
import com.google.common.hash.Hashing;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.RowsLetter;
import io.iotdbmqtt.store.QueueLabel;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The lanes of the current routes, and their threads. It isolates a lane, lets it back, and sorts
 * the waiting messages anew when the filters change. For the dispatcher's thread.
 */
final class Lanes {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);
  private static final Duration EDIT_WAIT = Duration.ofSeconds(5);
  private static final int SORT_STEP_BYTES = 2 << 20;

  /** No route can have these as its filter. */
  private static final String NO_ROUTE = "#/none";

  private static final String ROWS_LETTERS = "#/rows";

  private final MessageQueues queues;
  private final Map<String, Lane> byFilter = new ConcurrentHashMap<>();
  private final Set<Lane> isolated = new LinkedHashSet<>();
  private final List<RouteThread> retiredInRoute = new ArrayList<>();
  private final LogLimit log = LogLimit.perMinute(10);
  private final Lane noRoute;
  private final Lane rowsLetters;
  final RouteThreads sharedThreads;

  /** Queues that belong to no lane. Those in which messages wait have to be sorted. */
  private final List<MessageQueue> unassigned;

  private FilterTree<Lane> tree = FilterTree.of(Map.of());

  /** A digest of the filters. A queue's label says by which filters its messages were sorted. */
  private String sortedBy = "";

  Lanes(MessageQueues queues, RouteThreads sharedThreads, @Nullable Destination rowsReplay) {
    this.queues = queues;
    this.sharedThreads = sharedThreads;
    unassigned = new ArrayList<>(queues.found(QueueLabel.Kind.ROUTE));
    noRoute = newLane(NO_ROUTE, null);
    rowsLetters = newLane(ROWS_LETTERS, rowsReplay);
  }

  Lane of(Publication message) {
    Lane lane = RowsLetter.is(message) ? rowsLetters : tree.match(message.topic());
    return lane == null ? noRoute : lane;
  }

  /** Those of the routes. Any thread may read them. */
  Collection<Lane> all() {
    return byFilter.values();
  }

  Collection<Lane> isolated() {
    return isolated;
  }

  /** Those in which messages wait for the route. */
  List<MessageQueue> queuesOf(String routeId) {
    return Stream.concat(isolated.stream().map(lane -> lane.queue), unassigned.stream())
        .filter(queue -> queue.waiting() > 0 && queue.stored.label().name().equals(routeId))
        .toList();
  }

  /** Call it when no message is in a thread's queue. */
  void adopt(Map<String, Destination> routes, long now) {
    Set<String> added = Set.copyOf(Sets.difference(routes.keySet(), byFilter.keySet()));
    sortedBy = digestOf(routes.keySet());
    for (Lane lane : List.copyOf(byFilter.values())) {
      Destination route = routes.get(lane.filter);
      if (route == null) {
        byFilter.remove(lane.filter);
        unassigned.add(lane.queue);
        retireThreads(lane);
        continue;
      }
      if (route != lane.route) {
        replaceRoute(lane, route, now);
      }
      if (added.stream().anyMatch(filter -> FilterTree.overlap(filter, lane.filter))) {
        replaceQueue(lane);
      }
      relabel(lane);
    }
    replaceQueue(noRoute);
    for (String filter : added) {
      Lane lane = newLane(filter, routes.get(filter));
      byFilter.put(filter, lane);
      takeOverSortedQueue(lane, now);
    }
    tree = FilterTree.of(byFilter);
  }

  /** The old version's threads may hang for good, so the new version does not depend on them. */
  private void replaceRoute(Lane lane, Destination route, long now) {
    lane.route = route;
    lane.resetProbation();
    if (lane.isIsolated()) {
      retireThreads(lane);
      isolate(lane, LaneState.CATCHING_UP, now);
      lane.awaitEmpty(now, EDIT_WAIT);
    }
  }

  private void replaceQueue(Lane lane) {
    unassigned.add(lane.queue);
    lane.queue = queues.create(labelOf(lane.filter, lane.routeId(), lane.state, lane.interruption));
  }

  private void takeOverSortedQueue(Lane lane, long now) {
    unassigned.stream()
        .filter(queue -> queue.stored.label().key().equals(List.of(lane.filter, sortedBy)))
        .max(Comparator.comparingLong(MessageQueue::waiting))
        .ifPresent(
            queue -> {
              unassigned.remove(queue);
              lane.queue = queue;
              isolate(lane, LaneState.CATCHING_UP, now);
            });
  }

  private Lane newLane(String filter, @Nullable Destination route) {
    String id = route == null ? "" : route.routeId();
    return new Lane(filter, route, queues.create(labelOf(filter, id, LaneState.CATCHING_UP, "")));
  }

  /**
   * Moves some messages that waited for other filters to the lanes that now match them.
   *
   * @return false once there are none. Until then no message may start, as it could overtake them.
   */
  boolean sortSome(long now) throws InterruptedException {
    unassigned.removeIf(queue -> queue.stored.count() == 0 && queue.waiting() == 0);
    for (MessageQueue queue : unassigned) {
      long bytes = 0;
      while (bytes < SORT_STEP_BYTES && queue.peek() != null) {
        DispatchedMessage message = queue.take();
        Lane lane = of(message.publication());
        if (!lane.isIsolated()) {
          isolate(lane, LaneState.CATCHING_UP, now);
        }
        queues.move(message, lane.queue);
        bytes += message.size();
      }
      if (bytes > 0) {
        queues.commit();
        return true;
      }
    }
    return false;
  }

  /** Call it when none of the lane's messages is in a shared thread's queue. */
  void isolate(Lane lane, LaneState state, long now) {
    if (!lane.isIsolated()) {
      lane.ownThreads = sharedThreads.splitOff(lane);
      lane.excessNanos = 0;
      isolated.add(lane);
      if (state == LaneState.SLOW) {
        lane.lengthenProbation();
      }
    }
    lane.noteBusy(now);
    setState(lane, state);
  }

  void setState(Lane lane, LaneState state) {
    if (state != lane.state && state != LaneState.CATCHING_UP && log.allows()) {
      LOG.warn(
          "Messages wait for route {}. {} {}",
          Text.printable(lane.routeId()),
          state.cause,
          state.advice);
    }
    lane.state = state;
    relabel(lane);
  }

  /** Keeps the causes true, and lets a lane that has been idle for long share the threads again. */
  void reviewIsolated(long now) {
    for (Lane lane : List.copyOf(isolated)) {
      long waiting = lane.queue.waiting();
      if (!lane.isOpen()) {
        isolate(lane, LaneState.STOPPED, now);
      } else if (waiting > 0) {
        lane.noteBusy(now);
        if (lane.state == LaneState.STOPPED) {
          setState(lane, LaneState.CATCHING_UP);
        }
      } else if (lane.inFlight == 0 && lane.hasServedProbation(now)) {
        retireThreads(lane);
        lane.interrupted = false;
        setState(lane, LaneState.CATCHING_UP);
      }
    }
    retiredInRoute.removeIf(thread -> thread.sample() == null);
  }

  private void retireThreads(Lane lane) {
    if (lane.ownThreads != null) {
      lane.ownThreads.all().forEach(RouteThread::retire);
      retiredInRoute.addAll(lane.ownThreads.all());
      lane.ownThreads = null;
      isolated.remove(lane);
    }
  }

  /** The shared threads, then those of each isolated lane. */
  void forEachThreads(Consumer<RouteThreads> action) {
    action.accept(sharedThreads);
    for (Lane lane : isolated) {
      action.accept(Objects.requireNonNull(lane.ownThreads));
    }
  }

  /** Returns the threads that were running. */
  List<Thread> interruptThreads() {
    List<RouteThread> threads = new ArrayList<>(retiredInRoute);
    forEachThreads(some -> threads.addAll(some.all()));
    return threads.stream().flatMap(thread -> thread.interrupt().stream()).toList();
  }

  private void relabel(Lane lane) {
    queues.relabel(lane.queue, labelOf(lane.filter, lane.routeId(), lane.state, lane.interruption));
  }

  private QueueLabel labelOf(String filter, String routeId, LaneState state, String interruption) {
    return new QueueLabel(
        QueueLabel.Kind.ROUTE,
        routeId,
        List.of(filter, sortedBy),
        state == LaneState.INTERRUPTED ? (state.cause + " " + interruption).strip() : state.cause,
        state.advice,
        state.isBlocked());
  }

  private static String digestOf(Set<String> filters) {
    return Hashing.sha256().hashString(String.join("\0", new TreeSet<>(filters)), UTF_8).toString();
  }
}
