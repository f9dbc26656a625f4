package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.BatchDemand;
import io.iotdbmqtt.store.QueueLabel;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Parts;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/** What lies between the journal and the routes. Any thread may call it. */
@API(status = API.Status.INTERNAL)
public final class Dispatcher implements AutoCloseable {
  private final RouteTable routes = new RouteTable();
  private final Store store;
  private final Backlog backlog;
  private final DispatchLoop loop;

  /** {@code poolSize} is the number of threads on which one route's messages may run. */
  public Dispatcher(Store store, Journal journal, DeadLetters deadLetters, int poolSize) {
    this(new DispatchLoop.Setup(store, journal, deadLetters, poolSize, () -> 0, null));
  }

  private Dispatcher(DispatchLoop.Setup setup) {
    store = setup.store();
    backlog = new Backlog(store, setup.journal(), setup.deadLetters()::reportDamage);
    loop = new DispatchLoop(setup, routes, backlog);
  }

  public static Dispatcher of(CamelContext context, int poolSize) {
    return Parts.get(
        context,
        Dispatcher.class,
        () -> {
          Dispatcher made =
              new Dispatcher(
                  new DispatchLoop.Setup(
                      Store.of(context),
                      Journal.of(context),
                      DeadLetters.of(context),
                      poolSize,
                      BatchDemand.of(context)::messages,
                      new RowsReplay(context)));
          DevReloads.guard(context, made.routes);
          return made;
        });
  }

  public RouteTable routes() {
    return routes;
  }

  public Backlog backlog() {
    return backlog;
  }

  public void addListener(CompletionListener listener) {
    loop.runner.listeners.add(listener);
  }

  /**
   * Adds an observer.
   *
   * @deprecated Use {@link #addListener}.
   */
  @Deprecated
  public void addObserver(Observer observer) {
    loop.runner.observers.add(observer);
  }

  /** How many messages are in the routes or with the writers. */
  public int underWay() {
    return loop.runner.underWay.intValue();
  }

  /** How many messages with no time of their own had to share a receive time. */
  public long sharedReceiveTimes() {
    return loop.runner.sharedReceiveTimes.sum();
  }

  /**
   * For each route by its id, how many messages an error handler has ended with no dead letter, as
   * {@code onException} with {@code handled: true} does.
   */
  public Map<String, Long> droppedByRoute() {
    Map<String, Long> counts = new TreeMap<>();
    loop.lanes.all().forEach(lane -> counts.merge(lane.routeId(), lane.dropped.get(), Long::sum));
    return counts;
  }

  /** Makes dead letters of the messages in the route's queue, and returns how many. It blocks. */
  public long deadLetterQueueOf(String routeId) {
    return loop.giveUp(routeId).join();
  }

  /** As {@link #deadLetterQueueOf}, for a home whose server is stopped. */
  public static long deadLetterQueueAtRest(
      String routeId, Store store, Journal journal, DeadLetters deadLetters)
      throws InterruptedException {
    long count = 0;
    try (Backlog backlog = new Backlog(store, journal, deadLetters::reportDamage)) {
      MessageQueues queues = new MessageQueues(store, backlog);
      for (MessageQueue queue : queues.found(QueueLabel.Kind.ROUTE)) {
        while (queue.stored.label().name().equals(routeId) && queue.peek() != null) {
          count += queues.giveUpSome(queue, Long.MAX_VALUE, deadLetters);
        }
      }
    }
    return count;
  }

  /**
   * Waits for an empty journal, but gives up once it has not shrunk for {@code stall}. It does not
   * wait for the queues, which may take hours.
   *
   * @return whether nothing waits any more
   */
  public boolean drain(Duration atMost, Duration stall) throws InterruptedException {
    long start = System.nanoTime();
    long lastProgress = start;
    for (long size = sizeOfJournal(); size > 0; ) {
      long now = System.nanoTime();
      if (now - start > atMost.toNanos() || now - lastProgress > stall.toNanos()) {
        return false;
      }
      Thread.sleep(20);
      long smaller = sizeOfJournal();
      if (smaller < size) {
        lastProgress = now;
      }
      size = smaller;
    }
    return backlog.size() == 0;
  }

  private long sizeOfJournal() {
    return backlog.size() - store.queues().count();
  }

  @Override
  public void close() {
    loop.close();
    backlog.close();
  }
}
