package io.iotdbmqtt.message;

import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangePropertyKey;
import org.apache.camel.util.ObjectHelper;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One pass of a journalled message through the routes. Every exchange that stems from the message
 * shares it, so that whatever goes wrong on the way ends in one dead letter.
 */
@API(status = API.Status.INTERNAL)
public final class Delivery {
  private static final String PROPERTY = "CamelMqttDelivery";
  private static final int MAX_REASONS = 20;

  private final Publication publication;
  private final boolean repeat;
  private final @Nullable WriteTracker tracker;
  private @Nullable Set<String> reasons;
  private boolean messageKept;
  private volatile boolean interrupted;
  private volatile boolean routeFailed;
  private volatile @Nullable Throwable lastFailure;
  private volatile boolean receiveTimeShared;

  public Delivery(Publication publication, boolean repeat) {
    this(publication, repeat, null);
  }

  public Delivery(Publication publication, boolean repeat, @Nullable WriteTracker tracker) {
    this.tracker = tracker;
    this.publication = publication;
    this.repeat = repeat;
  }

  /** Null for an exchange that does not come from {@code mqtt-server:}. */
  public static @Nullable Delivery of(Exchange exchange) {
    return exchange.getProperty(PROPERTY) instanceof Delivery delivery ? delivery : null;
  }

  /** Makes the message the exchange's own: the payload is the body, the rest is headers. */
  public void attachTo(Exchange exchange) {
    CamelContext context = exchange.getContext();
    exchange.setIn(new DeliveryMessage(context, this));
    exchange.setProperty(PROPERTY, this);
  }

  public Publication publication() {
    return publication;
  }

  /** Null if the message is in no journal, as in a dry run. */
  public @Nullable WriteTracker tracker() {
    return tracker;
  }

  /**
   * True only at the first call. A writer that holds rows back keeps their message beside them, and
   * a message that a route has split must not be kept once for each part.
   */
  public synchronized boolean claimMessage() {
    boolean first = !messageKept;
    messageKept = true;
    return first;
  }

  public boolean isRepeat() {
    return repeat;
  }

  /** Makes the message a dead letter once its exchange has completed. */
  public synchronized void refuse(String reason) {
    if (reasons == null) {
      reasons = new LinkedHashSet<>();
    }
    if (reasons.size() < MAX_REASONS) {
      reasons.add(reason);
    }
  }

  /**
   * A route or a writer that is stopping has rejected the message; any other failure refuses it.
   */
  public void fail(Throwable failure) {
    lastFailure = failure;
    if (StoppingException.isCauseOf(failure)) {
      interrupted = true;
    } else {
      routeFailed |= ObjectHelper.getException(RefusedException.class, failure) == null;
      refuse(Refusals.reasonOf(failure));
    }
  }

  /** Whether a step failed in some other way than by refusing the data. */
  public boolean routeFailed() {
    return routeFailed;
  }

  /** The newest failure that has refused or interrupted the message. */
  public @Nullable Throwable lastFailure() {
    return lastFailure;
  }

  /** Takes note of how the exchange that began with {@link #attachTo} has ended. */
  public void conclude(Exchange exchange) {
    Exception failure = exchange.getException();
    if (failure != null) {
      fail(failure);
    } else if (exchange.isRollbackOnly()) {
      refuse("The route rolled the message back");
    } else if (exchange.getExchangeExtension().isInterrupted()) {
      interrupted = true;
    }
    if (exchange.getProperty(ExchangePropertyKey.EXCEPTION_CAUGHT) == null || failure != null) {
      Refusals.take(exchange).ifPresent(this::refuse);
    }
  }

  public synchronized Optional<String> refusal() {
    return reasons == null ? Optional.empty() : Optional.of(String.join("; ", reasons));
  }

  /** Whether the message must pass through the routes again. */
  public boolean wasInterrupted() {
    return interrupted;
  }

  /** Whether a row took the receive time although another message of its burst has the same. */
  public boolean sharedItsReceiveTime() {
    return receiveTimeShared;
  }

  void noteReceiveTimeUsed() {
    if (publication.crowded()) {
      receiveTimeShared = true;
    }
  }
}
