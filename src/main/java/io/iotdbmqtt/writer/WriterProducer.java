package io.iotdbmqtt.writer;

import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Rows;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import org.apache.camel.AsyncCallback;
import org.apache.camel.Endpoint;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.NoTypeConversionAvailableException;
import org.apache.camel.support.DefaultAsyncProducer;
import org.jspecify.annotations.Nullable;

/** Hands an exchange's rows to the {@link Writer}, and completes it once they are safe. */
final class WriterProducer extends DefaultAsyncProducer {
  private final Model model;
  private final boolean aligned;
  private @Nullable Writer writer;

  WriterProducer(Endpoint endpoint, Model model, boolean aligned) {
    super(endpoint);
    this.model = model;
    this.aligned = aligned;
  }

  /** The writer starts now, so that a redo does not wait for a message. */
  @Override
  protected void doStart() {
    writer = Writer.of(getEndpoint().getCamelContext(), model);
  }

  @Override
  public boolean process(Exchange exchange, AsyncCallback callback) {
    try {
      Rows rows =
          exchange.getMessage().getBody() instanceof Rows ready
              ? ready
              : exchange.getMessage().getMandatoryBody(Rows.class);
      if (rows.isEmpty()) {
        failIfRefused(exchange, null);
      } else if (rows.model() != model) {
        failIfRefused(exchange, wrongModel(rows));
      } else if (Objects.requireNonNull(writer).submit(new ExchangeJob(rows, exchange, callback))) {
        return false;
      } else {
        exchange.setException(stopped());
      }
    } catch (InvalidPayloadException e) {
      failIfRefused(exchange, notRows(e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      exchange.setException(stopped());
    }
    callback.done(true);
    return true;
  }

  private static String notRows(InvalidPayloadException failure) {
    return failure.getCause() == null
            || failure.getCause() instanceof NoTypeConversionAvailableException
        ? "The body is not rows. Put a formatter, such as format-json, before the writer"
        : Refusals.reasonOf(failure);
  }

  private static String wrongModel(Rows rows) {
    String name = rows.model().name().toLowerCase(Locale.ROOT);
    return "These are rows of the " + name + " model. Send them to iotdb-" + name + ":";
  }

  private static RejectedExecutionException stopped() {
    return new StoppingException("The writer stopped before the rows were safe");
  }

  private static void failIfRefused(Exchange exchange, @Nullable String ours) {
    String reason =
        Refusals.take(exchange)
            .map(noted -> ours == null ? noted : noted + "; " + ours)
            .orElse(ours);
    if (reason != null) {
      exchange.setException(new RefusedException(reason));
    }
  }

  private final class ExchangeJob extends Job {
    private final Exchange exchange;
    private final AsyncCallback callback;

    ExchangeJob(Rows rows, Exchange exchange, AsyncCallback callback) {
      super(rows, new Lane(Origin.authenticatedUser(exchange), aligned));
      this.exchange = exchange;
      this.callback = callback;
    }

    @Override
    void ended(boolean settled) {
      if (settled) {
        failIfRefused(exchange, refusal());
      } else {
        exchange.setException(stopped());
      }
      callback.done(false);
    }
  }
}
