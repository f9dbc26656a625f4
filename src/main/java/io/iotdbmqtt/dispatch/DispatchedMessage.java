package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.WriteTracker;
import java.util.Comparator;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.apache.camel.Exchange;
import org.jspecify.annotations.Nullable;

/**
 * A message between its place on disk and its end. It ends when its exchange has completed and no
 * writer has rows of it any more.
 */
final class DispatchedMessage implements WriteTracker {
  static final Comparator<DispatchedMessage> BY_NUMBER =
      Comparator.comparingLong(DispatchedMessage::messageNumber);

  /** What a message takes in memory besides its payload. */
  private static final int OVERHEAD = 200;

  private static final AtomicIntegerFieldUpdater<DispatchedMessage> HOLDERS =
      AtomicIntegerFieldUpdater.newUpdater(DispatchedMessage.class, "holders");

  /** How a pass through the route has ended. */
  enum Outcome {
    /** Written or refused, with its dead letter on disk. */
    DONE,
    /** The route could not take it. It must go again. */
    RETURNED
  }

  /** One pass through a route. */
  record Pass(Lane lane, InFlightWindow.Share share, ExchangeRunner runner, boolean endsEarly) {}

  final Backlog.Item item;

  /**
   * Null while the message lies in the journal. For the dispatcher's thread, as are the next four.
   */
  MessageQueue.@Nullable Chunk chunk;

  InFlightWindow.@Nullable Share countedIn;
  boolean inFlight;
  boolean listed;

  /** Whether it joins a queue with the next commit, while it is in flight. */
  boolean moving;

  private @Nullable Pass pass;

  /** Set by the route's thread, and read by the thread that ends the message. */
  @Nullable Destination route;

  @Nullable Delivery delivery;
  @Nullable Object lastBody;
  @Nullable Exchange exchangeForObservers;
  boolean dropped;
  Outcome outcome = Outcome.DONE;

  /** Whether it may have been through a route before. */
  boolean repeat;

  boolean written;

  /** Since when steps of the route have had it. Zero before the start, and after the exchange. */
  private volatile long inRouteSince;

  /** The exchange, and each write under way. */
  private volatile int holders;

  DispatchedMessage(Backlog.Item item) {
    this.item = item;
    repeat = item.isRepeat();
  }

  Publication publication() {
    return item.message();
  }

  int size() {
    return sizeOf(item.message());
  }

  static int sizeOf(Publication message) {
    return OVERHEAD + message.payload().length + message.topic().length();
  }

  Pass pass() {
    return Objects.requireNonNull(pass);
  }

  void begin(Pass next) {
    pass = next;
    inFlight = true;
    outcome = Outcome.DONE;
    dropped = false;
  }

  void exchangeBegan(long now) {
    HOLDERS.lazySet(this, 1);
    inRouteSince = now | 1;
  }

  void exchangeEnded() {
    inRouteSince = 0;
    letGo();
  }

  /**
   * Zero while it waits for a thread, a writer or its dead letter, which is not the route's doing.
   */
  long nanosInRoute(long now) {
    long since = inRouteSince;
    return since == 0 || holders > 1 ? 0 : now - since;
  }

  @Override
  public long messageNumber() {
    return item.number();
  }

  @Override
  public boolean mayCompleteEarly() {
    return pass().endsEarly;
  }

  @Override
  public boolean writeBegan(long bytes) {
    for (int count = holders; count > 0; count = holders) {
      if (HOLDERS.compareAndSet(this, count, count + 1)) {
        pass().share.addRows(bytes);
        return true;
      }
    }
    return false;
  }

  @Override
  public void writeEnded(long bytes) {
    pass().share.addRows(-bytes);
    written = true;
    if (!pass().endsEarly && inRouteSince != 0) {
      inRouteSince = System.nanoTime() | 1;
    }
    letGo();
  }

  private void letGo() {
    if (HOLDERS.decrementAndGet(this) == 0) {
      pass().runner.end(this);
    }
  }
}
