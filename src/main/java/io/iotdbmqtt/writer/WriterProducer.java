package io.iotdbmqtt.writer;

import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.RowsLetter;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Rows;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoredQueues;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.RouteContinuations;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.apache.camel.AsyncCallback;
import org.apache.camel.CamelContext;
import org.apache.camel.Endpoint;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.NoTypeConversionAvailableException;
import org.apache.camel.support.DefaultAsyncProducer;
import org.jspecify.annotations.Nullable;

/**
 * Hands an exchange's rows to the {@link Writer}, and completes it once they are safe. Where the
 * route could not tell the difference, it completes the exchange at once, and the journal keeps the
 * message until then.
 */
final class WriterProducer extends DefaultAsyncProducer {
  private static final long MAX_MESSAGE_BYTES = 256L << 20;

  private final Model model;
  private final boolean aligned;
  private @Nullable Started started;
  private WriteOptions lastOptions;

  private record Started(
      Writer writer, RouteContinuations continuations, Store store, long maxHeld) {}

  WriterProducer(Endpoint endpoint, Model model, boolean aligned) {
    super(endpoint);
    this.model = model;
    this.aligned = aligned;
    lastOptions = new WriteOptions(null, aligned);
  }

  /** The writer starts now, so that a redo does not wait for a message. */
  @Override
  protected void doStart() {
    CamelContext context = getEndpoint().getCamelContext();
    RouteContinuations continuations = RouteContinuations.of(context);
    started =
        new Started(
            Writer.of(context, model),
            continuations,
            Store.of(context),
            Settings.of(context).get(StoreSettings.JOURNAL_MAX_SIZE));
  }

  @Override
  public boolean process(Exchange exchange, AsyncCallback callback) {
    try {
      Delivery delivery = Delivery.of(exchange);
      if (delivery != null && RowsLetter.is(delivery.publication())) {
        PendingWrite kept = RowsJson.read(delivery.publication());
        return submit(kept.rows, kept.options, delivery, exchange, callback);
      }
      Rows rows =
          exchange.getMessage().getBody() instanceof Rows ready
              ? ready
              : exchange.getMessage().getMandatoryBody(Rows.class);
      if (rows.isEmpty()) {
        ExchangeWrite.failIfRefused(exchange, null);
      } else if (rows.model() != model) {
        ExchangeWrite.failIfRefused(exchange, wrongModel(rows));
      } else {
        String user = delivery == null ? null : delivery.publication().user();
        return submit(rows, optionsOf(user), delivery, exchange, callback);
      }
    } catch (InvalidPayloadException e) {
      ExchangeWrite.failIfRefused(exchange, notRows(e));
    } catch (RefusedException e) {
      ExchangeWrite.failIfRefused(exchange, e.getMessage());
    } catch (StoppingException e) {
      exchange.setException(e);
    }
    callback.done(true);
    return true;
  }

  /** Writes in a row share one, as many of them may wait in memory. Any thread may replace it. */
  private WriteOptions optionsOf(@Nullable String user) {
    WriteOptions options = lastOptions;
    if (!Objects.equals(options.user(), user)) {
      options = new WriteOptions(user, aligned);
      lastOptions = options;
    }
    return options;
  }

  private boolean submit(
      List<Row> rows,
      WriteOptions options,
      @Nullable Delivery delivery,
      Exchange exchange,
      AsyncCallback callback) {
    Started with = Objects.requireNonNull(started);
    ExchangeWrite write = new ExchangeWrite(rows, options, delivery);
    if (write.bytes > MAX_MESSAGE_BYTES) {
      throw new RefusedException("The message's rows would take more than 256 MB");
    }
    if (delivery == null) {
      awaitRoomToHold(with);
    }
    boolean early = write.begin(exchange, () -> with.continuations.prepare(exchange, callback));
    for (PendingWrite part : write.parts()) {
      with.writer.submit(part);
    }
    if (early) {
      callback.done(true);
    }
    return early;
  }

  /** The journal stops its own senders. Another source could fill the disk with held rows. */
  private void awaitRoomToHold(Started with) {
    StoredQueues queues = with.store.queues();
    Backoff backoff = null;
    try {
      while (queues.bytes() >= with.maxHeld
          || (queues.bytes() > 0 && with.store.isDiskNearlyFull())) {
        if (!isRunAllowed() || getEndpoint().getCamelContext().isStopping()) {
          throw new StoppingException("Stopping, with no room for more rows");
        }
        backoff = backoff == null ? new Backoff() : backoff;
        backoff.sleep();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new StoppingException("Interrupted, with no room for more rows");
    }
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
}
