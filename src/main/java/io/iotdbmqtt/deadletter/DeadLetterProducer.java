package io.iotdbmqtt.deadletter;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.support.RouteContinuations;
import java.time.Instant;
import org.apache.camel.AsyncCallback;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangePropertyKey;
import org.apache.camel.support.DefaultAsyncProducer;

/**
 * A message from {@code mqtt-server:} is only marked here: its one letter is written, with the
 * payload as it arrived, when its exchange ends. Any other is stored at once, with its body.
 */
final class DeadLetterProducer extends DefaultAsyncProducer {
  private final DeadLetterEndpoint endpoint;

  DeadLetterProducer(DeadLetterEndpoint endpoint) {
    super(endpoint);
    this.endpoint = endpoint;
  }

  @Override
  public boolean process(Exchange exchange, AsyncCallback callback) {
    Throwable failure = failureOf(exchange);
    Delivery delivery = Delivery.of(exchange);
    if (delivery != null) {
      delivery.fail(failure);
      Refusals.take(exchange).ifPresent(delivery::refuse);
      callback.done(true);
      return true;
    }
    if (StoppingException.isCauseOf(failure)) {
      // Something is stopping, so the source should keep the message and offer it again.
      exchange.setException(failure);
      callback.done(true);
      return true;
    }
    Runnable complete =
        RouteContinuations.of(endpoint.getCamelContext()).prepare(exchange, callback);
    DeadLetters.of(endpoint.getCamelContext())
        .add(publicationOf(exchange), Refusals.reasonOf(failure))
        .whenComplete(
            (stored, notStored) -> {
              exchange.setException(notStored);
              complete.run();
            });
    return false;
  }

  private Throwable failureOf(Exchange exchange) {
    String stated = endpoint.getReason();
    Throwable caught = exchange.getProperty(ExchangePropertyKey.EXCEPTION_CAUGHT, Throwable.class);
    if (stated == null && caught != null) {
      return caught;
    }
    return new RefusedException(stated == null ? "A route sent it to dead-letter:" : stated);
  }

  private static Publication publicationOf(Exchange exchange) {
    Origin origin = Origin.of(exchange);
    byte[] payload = exchange.getMessage().getBody(byte[].class);
    Object body = exchange.getMessage().getBody();
    if (payload == null) {
      payload = body == null ? new byte[0] : body.toString().getBytes(UTF_8);
    }
    String topic = origin.topic().isEmpty() ? "route/" + exchange.getFromRouteId() : origin.topic();
    return Publication.of(
        topic, payload, origin.clientId(), Instant.ofEpochSecond(0, origin.receivedNanos()));
  }
}
