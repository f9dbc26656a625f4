package io.iotdbmqtt.dispatch;

import com.google.common.util.concurrent.Uninterruptibles;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The dispatcher's thread. In each round it takes in the messages that have ended, and starts new
 * ones from the journal, from the queues of flooding clients and from those of isolated lanes. It
 * runs no step of any route, so nothing that a user configures can block it.
 */
final class DispatchLoop implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);
  private static final long TICK = TimeUnit.MILLISECONDS.toNanos(20);
  private static final long IDLE_TICK = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long WINDOW_CHECK = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long PIN_CHECK = TimeUnit.SECONDS.toNanos(1);
  private static final Duration STOP_WAIT = Duration.ofSeconds(1);

  /** What one source may start or move before the next has its turn. */
  private static final int TURN_BYTES = 512 << 10;

  /** More would only grow old in memory. The window may be much larger, for rows that wait. */
  private static final int MAX_UNSTARTED = 8192;

  private final RouteTable routes;
  private final Journal journal;
  private final Backlog backlog;
  private final DeadLetters deadLetters;
  private final MessageQueues queues;
  private final FloodQueues floodQueues;
  private final MessageScheduler scheduler;
  private final SlowRouteDetector detector = new SlowRouteDetector();
  private final LogLimit diskLog = LogLimit.perMinute(1);
  private final Runnable wake = this::wake;
  private final Thread thread;
  final ExchangeRunner runner;
  final Lanes lanes;

  /** The window bounds it. */
  private final Queue<DispatchedMessage> ended = new ConcurrentLinkedQueue<>();

  /** Each has a caller who waits for it. */
  private final Queue<GiveUp> giveUps = new ConcurrentLinkedQueue<>();

  /** The rest of the journal's last group. */
  private final Deque<DispatchedMessage> read = new ArrayDeque<>();

  /** What had not started when the routes changed. */
  private final List<DispatchedMessage> recalled = new ArrayList<>();

  /** Whether a message waits for room, so that an ended one is worth a round. */
  private volatile boolean wantsRoom;

  private boolean windowFull;
  private long tickedAt = System.nanoTime();
  private long windowCheckedAt = tickedAt;
  private long pinsCheckedAt = tickedAt;

  /** An operator's request to make dead letters of what waits for a route. */
  private static final class GiveUp {
    final String routeId;
    final CompletableFuture<Long> answer = new CompletableFuture<>();
    long wanted = -1;
    long done;

    GiveUp(String routeId) {
      this.routeId = routeId;
    }
  }

  /** The parts that the loop works with. */
  record Setup(
      Store store,
      Journal journal,
      DeadLetters deadLetters,
      int poolSize,
      IntSupplier demand,
      @Nullable Destination rowsReplay) {}

  DispatchLoop(Setup setup, RouteTable routes, Backlog backlog) {
    this.routes = routes;
    this.backlog = backlog;
    journal = setup.journal;
    deadLetters = setup.deadLetters;
    runner = new ExchangeRunner(routes, deadLetters, this::noteEnded);
    queues = new MessageQueues(setup.store, backlog);
    floodQueues = new FloodQueues(backlog, queues);
    lanes = new Lanes(queues, new RouteThreads("routes", setup.poolSize, runner), setup.rowsReplay);
    scheduler =
        new MessageScheduler(backlog, queues, lanes, runner, new InFlightWindow(setup.demand));
    thread = Threads.start("dispatcher", this::run);
    journal.addListener(wake);
    routes.onOpening(wake);
  }

  CompletableFuture<Long> giveUp(String routeId) {
    GiveUp request = new GiveUp(routeId);
    giveUps.add(request);
    wake();
    return request.answer;
  }

  private void noteEnded(DispatchedMessage message) {
    ended.add(message);
    if (wantsRoom) {
      wantsRoom = false;
      wake();
    }
  }

  private void wake() {
    LockSupport.unpark(thread);
  }

  private void run() throws InterruptedException {
    Backoff diskBackoff = new Backoff();
    while (!Thread.interrupted()) {
      try {
        if (!round()) {
          wantsRoom = windowFull || !lanes.isolated().isEmpty();
          if (ended.isEmpty()) {
            LockSupport.parkNanos(scheduler.window.size() == 0 ? IDLE_TICK : TICK);
          }
        }
        diskBackoff.reset();
      } catch (StoreException e) {
        if (diskLog.allows()) {
          LOG.warn("The backlog waits for the disk. {}", e.getMessage());
        }
        diskBackoff.sleep();
      }
    }
  }

  /** Returns whether there may be more to do at once. */
  private boolean round() throws InterruptedException {
    long now = System.nanoTime();
    runner.clock = now;
    takeEnded(now);
    if (now - tickedAt >= TICK) {
      tick(now);
    }
    boolean busy = adoptRoutes(now) && (lanes.sortSome(now) || startSome(now));
    busy |= giveUpSome();
    queues.commitMoves();
    lanes.forEachThreads(RouteThreads::flush);
    return busy;
  }

  private void takeEnded(long now) throws InterruptedException {
    for (DispatchedMessage message = ended.poll(); message != null; message = ended.poll()) {
      scheduler.ended(message, now);
    }
    scheduler.forgetEnded();
    queues.commitMoves();
  }

  private void tick(long now) throws InterruptedException {
    tickedAt = now;
    List<Lane> slow = new ArrayList<>(detector.keepingThreads(lanes, now));
    if (windowFull && now - windowCheckedAt >= WINDOW_CHECK) {
      windowCheckedAt = now;
      slow.addAll(SlowRouteDetector.fillingWindow(scheduler.all(), now));
    }
    for (Lane lane : slow) {
      scheduler.isolate(lane, LaneState.SLOW, now);
    }
    if (now - pinsCheckedAt >= PIN_CHECK) {
      pinsCheckedAt = now;
      scheduler.unpinJournal(now);
      lanes.reviewIsolated(now);
    }
    queues.commit();
    floodQueues.forgetEmpty();
  }

  /** Returns false while the gate before the routes is shut. */
  private boolean adoptRoutes(long now) throws InterruptedException {
    RouteTable.Snapshot current = routes.snapshot();
    if (current != null && current != runner.adopted) {
      recalled.addAll(scheduler.recall(message -> true));
      queues.commit();
      lanes.adopt(current.byFilter(), now);
      runner.adopted = current;
    }
    return current != null;
  }

  private boolean startSome(long now) throws InterruptedException {
    if (!recalled.isEmpty()) {
      recalled.sort(DispatchedMessage.BY_NUMBER);
      recalled.forEach(scheduler::restart);
      recalled.clear();
      queues.commitMoves();
    }
    windowFull = false;
    boolean busy = startFromJournal(now);
    queues.commitMoves();
    // What was in flight at the last stop is older than some of what the queues hold.
    if (backlog.hasUnreadRepeats() || (!read.isEmpty() && read.getFirst().repeat)) {
      return busy;
    }
    for (MessageQueue queue : floodQueues.all()) {
      busy |= startFromClient(queue, now);
    }
    queues.commitMoves();
    for (Lane lane : List.copyOf(lanes.isolated())) {
      if (lane.interrupted && lane.isReady(now) && ended.isEmpty()) {
        lane.interrupted = false;
      }
      busy |= scheduler.startQueued(lane, now);
    }
    return busy;
  }

  private boolean startFromJournal(long now) {
    if (lanes.sharedThreads.queued() >= MAX_UNSTARTED) {
      windowFull = true;
      return false;
    }
    for (long bytes = 0; bytes < TURN_BYTES; bytes += read.removeFirst().size()) {
      if (read.isEmpty() && !readGroup()) {
        return backlog.unreadBytes() > 0;
      }
      DispatchedMessage next = read.getFirst();
      MessageQueue floodQueue = floodQueues.queueFor(next.publication());
      if (floodQueue != null) {
        queues.move(next, floodQueue);
      } else if (!scheduler.offer(next, scheduler.window.healthy, now)) {
        windowFull = true;
        return false;
      }
    }
    return true;
  }

  private boolean readGroup() {
    List<Backlog.Item> group = backlog.poll();
    if (group.isEmpty()) {
      return false;
    }
    floodQueues.observe(group);
    group.forEach(item -> read.add(new DispatchedMessage(item)));
    return true;
  }

  private boolean startFromClient(MessageQueue queue, long now) {
    for (long bytes = 0; bytes < TURN_BYTES / 8; bytes += queue.take().size()) {
      DispatchedMessage next = queue.peek();
      if (next == null) {
        return false;
      }
      if (!scheduler.offer(next, scheduler.window.flooding, now)) {
        windowFull = true;
        return false;
      }
    }
    return true;
  }

  private boolean giveUpSome() throws InterruptedException {
    GiveUp request = giveUps.peek();
    if (request == null) {
      return false;
    }
    for (Lane lane : List.copyOf(lanes.isolated())) {
      if (lane.routeId().equals(request.routeId)) {
        scheduler.isolate(lane, lane.state, System.nanoTime());
      }
    }
    List<MessageQueue> waiting = lanes.queuesOf(request.routeId);
    if (request.wanted < 0) {
      request.wanted = waiting.stream().mapToLong(MessageQueue::waiting).sum();
    }
    int count =
        waiting.isEmpty()
            ? 0
            : queues.giveUpSome(waiting.get(0), request.wanted - request.done, deadLetters);
    request.done += count;
    if (count == 0 || request.done == request.wanted) {
      giveUps.remove().answer.complete(request.done);
    }
    return true;
  }

  /** What is still in flight stays stored, and goes again after the next start. */
  @Override
  public void close() {
    journal.removeListener(wake);
    Threads.stop(thread);
    runner.closed = true;
    long deadline = System.nanoTime() + STOP_WAIT.toNanos();
    for (Thread running : lanes.interruptThreads()) {
      Uninterruptibles.joinUninterruptibly(
          running, Math.max(1, deadline - System.nanoTime()), TimeUnit.NANOSECONDS);
    }
    giveUps.forEach(
        request ->
            request.answer.completeExceptionally(new StoppingException("The server is stopping")));
    queues.releaseAtClose(
        ended.stream().filter(it -> it.outcome == DispatchedMessage.Outcome.DONE).toList());
  }
}
