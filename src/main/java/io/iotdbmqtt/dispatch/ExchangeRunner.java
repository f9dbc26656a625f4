package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.dispatch.DispatchedMessage.Outcome;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.apache.camel.ExchangeExtension;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes one message through its route, and reports it to the dispatcher when it has ended: done,
 * done once its dead letter is on disk, or to be sent again. Any thread may call it.
 */
@SuppressWarnings("deprecation")
final class ExchangeRunner {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  /** A route that takes longer than this for a message is slow, if it keeps doing so. */
  private static final long FAIR_NANOS = 1_000_000;

  private static final long FAIR_NANOS_A_BYTE = 100;

  final List<Observer> observers = new CopyOnWriteArrayList<>();
  final List<CompletionListener> listeners = new CopyOnWriteArrayList<>();
  final LongAdder sharedReceiveTimes = new LongAdder();
  final LongAdder underWay = new LongAdder();

  private final RouteTable routes;
  private final DeadLetters deadLetters;
  private final Consumer<DispatchedMessage> ended;
  private final LogLimit burstLog = LogLimit.perMinute(1);
  private final LogLimit dropLog = LogLimit.perMinute(1);

  /** The routes by which the messages in the threads' queues were sorted. */
  volatile RouteTable.@Nullable Snapshot adopted;

  /** The time of the dispatcher's last round, which is exact enough and free to read. */
  volatile long clock = System.nanoTime();

  volatile boolean closed;

  ExchangeRunner(RouteTable routes, DeadLetters deadLetters, Consumer<DispatchedMessage> ended) {
    this.routes = routes;
    this.deadLetters = deadLetters;
    this.ended = ended;
  }

  /** False while routes are being changed. */
  boolean mayStart() {
    return routes.isCurrent(adopted);
  }

  /** Whether the route can take the message now. If not, the message has gone back. */
  boolean accept(DispatchedMessage message) {
    Lane lane = message.pass().lane();
    if (lane.interrupted || !lane.isOpen()) {
      giveBack(message);
      return false;
    }
    message.route = lane.route;
    underWay.increment();
    return true;
  }

  void run(DispatchedMessage message) {
    Delivery delivery = new Delivery(message.publication(), message.repeat, message);
    message.delivery = delivery;
    message.pass().lane().allowance.addAndGet(FAIR_NANOS + FAIR_NANOS_A_BYTE * message.size());
    message.exchangeBegan(clock);
    Destination route = message.route;
    if (route == null) {
      delivery.refuse("No route takes the topic " + message.publication().topic());
      message.exchangeEnded();
      return;
    }
    route.deliver(
        delivery,
        exchange -> {
          delivery.conclude(exchange);
          message.lastBody = exchange.getMessage().getBody();
          ExchangeExtension state = exchange.getExchangeExtension();
          message.dropped = state.isErrorHandlerHandledSet() && state.isErrorHandlerHandled();
          if (!observers.isEmpty()) {
            message.exchangeForObservers = exchange.copy();
          }
          message.exchangeEnded();
        });
  }

  /** The exchange has completed, and no writer has rows of the message. */
  void end(DispatchedMessage message) {
    Delivery delivery = Objects.requireNonNull(message.delivery);
    if (closed || mustGoAgain(message, delivery)) {
      message.repeat = true;
      Throwable failure = delivery.lastFailure();
      message.pass().lane().interruption =
          failure == null ? "" : Text.printable(Text.cause(failure));
      giveBack(message);
    } else {
      complete(message, delivery);
    }
    underWay.decrement();
  }

  /** A route that is going away fails in many ways, none of which is the message's fault. */
  private static boolean mustGoAgain(DispatchedMessage message, Delivery delivery) {
    Destination route = message.route;
    return delivery.wasInterrupted()
        || (delivery.routeFailed()
            && route != null
            && (!route.isOpen() || route.awaitsStoppedRoute(delivery)));
  }

  private void giveBack(DispatchedMessage message) {
    message.pass().lane().interrupted = true;
    message.outcome = Outcome.RETURNED;
    ended.accept(message);
  }

  private void complete(DispatchedMessage message, Delivery delivery) {
    Backlog.Item item = message.item;
    if (delivery.sharedItsReceiveTime()) {
      countSharedTime(item.message());
    }
    String routeId = message.route == null ? null : message.route.routeId();
    for (CompletionListener listener : listeners) {
      listener.completed(item, delivery, routeId, message.lastBody);
    }
    for (Observer observer : observers) {
      observer.ended(item, delivery, message.exchangeForObservers);
    }
    message.lastBody = null;
    message.exchangeForObservers = null;
    Optional<String> refusal = delivery.refusal();
    if (refusal.isPresent()) {
      deadLetters
          .add(item.message(), refusal.get(), item.number(), delivery.isRepeat())
          .thenRun(() -> ended.accept(message));
      return;
    }
    if (message.dropped) {
      countDropped(message);
    }
    ended.accept(message);
  }

  private void countDropped(DispatchedMessage message) {
    Lane lane = message.pass().lane();
    long count = lane.dropped.incrementAndGet();
    if (dropLog.allows()) {
      LOG.info(
          "An error handler of route {} has handled a failure on {}, so the message is no dead"
              + " letter ({} so far). To keep such messages, send them to dead-letter:.",
          Text.printable(lane.routeId()),
          Text.printable(message.publication().topic()),
          count);
    }
  }

  private void countSharedTime(Publication message) {
    sharedReceiveTimes.increment();
    if (burstLog.allows()) {
      LOG.warn(
          "Client {} sends on {} faster than IoTDB's clock ticks, with no time in the payload, so"
              + " rows overwrite each other ({} so far). Send times, or use a finer"
              + " timestamp_precision in IoTDB.",
          Text.printable(message.clientId()),
          Text.printable(message.topic()),
          sharedReceiveTimes.sum());
    }
  }
}
