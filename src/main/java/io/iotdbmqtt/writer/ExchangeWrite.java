package io.iotdbmqtt.writer;

import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.message.WriteTracker;
import io.iotdbmqtt.rows.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.apache.camel.Exchange;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one exchange. Its end goes to the exchange or, if that has completed, the journal.
 */
final class ExchangeWrite extends PendingWrite {
  /** A larger write goes in parts, so that it cannot make a batch of any size. */
  private static final long PART_BYTES = 2L << 20;

  /** The writer's queue bounds a huge write. It must not also fill the dispatcher's window. */
  private static final long MAX_TRACKED_BYTES = 4 * PART_BYTES;

  private final @Nullable Delivery delivery;
  private @Nullable WriteTracker tracker;
  private @Nullable Exchange exchange;
  private @Nullable Runnable complete;

  ExchangeWrite(List<Row> rows, WriteOptions options, @Nullable Delivery delivery) {
    super(rows, options);
    this.delivery = delivery;
  }

  /** Returns true if the caller is to complete the exchange at once. */
  boolean begin(Exchange waiting, Supplier<Runnable> completion) {
    WriteTracker wanted = delivery == null ? null : delivery.tracker();
    if (delivery != null && wanted != null && wanted.writeBegan(trackedBytes())) {
      tracker = wanted;
      if (wanted.mayCompleteEarly()) {
        Refusals.take(waiting).ifPresent(delivery::refuse);
        return true;
      }
    }
    exchange = waiting;
    complete = completion.get();
    return false;
  }

  /** What to give the writer. This write ends when they all have. */
  List<PendingWrite> parts() {
    if (weight() <= PART_BYTES || rows.size() == 1) {
      return List.of(this);
    }
    List<PendingWrite> parts = new ArrayList<>();
    AtomicInteger open = new AtomicInteger();
    AtomicBoolean allSafe = new AtomicBoolean(true);
    int from = 0;
    long size = 0;
    for (int i = 0; i < rows.size(); i++) {
      size += weightOf(rows, i);
      if (size >= PART_BYTES || i == rows.size() - 1) {
        parts.add(new Part(rows.subList(from, i + 1), open, allSafe));
        from = i + 1;
        size = 0;
      }
    }
    open.set(parts.size());
    return parts;
  }

  @Override
  @Nullable Delivery delivery() {
    return delivery;
  }

  @Override
  boolean holdsExchange() {
    return exchange != null;
  }

  @Override
  boolean isInJournal() {
    return tracker != null;
  }

  @Override
  void ended(boolean safe) {
    String refusal = refusal();
    if (exchange != null) {
      if (safe) {
        failIfRefused(exchange, refusal);
      } else {
        exchange.setException(stopped());
      }
    } else if (!safe) {
      Objects.requireNonNull(delivery).fail(stopped());
    } else if (refusal != null) {
      Objects.requireNonNull(delivery).refuse(refusal);
    }
    if (tracker != null) {
      tracker.writeEnded(trackedBytes());
    }
    if (complete != null) {
      complete.run();
    }
  }

  private long trackedBytes() {
    return Math.min(MAX_TRACKED_BYTES, weight());
  }

  private static StoppingException stopped() {
    return new StoppingException("The writer stopped before the rows were safe");
  }

  /** Fails the exchange with what a formatter has noted on it, and with our own reason. */
  static void failIfRefused(Exchange exchange, @Nullable String ours) {
    String reason =
        Refusals.take(exchange)
            .map(noted -> ours == null ? noted : noted + "; " + ours)
            .orElse(ours);
    if (reason != null) {
      exchange.setException(new RefusedException(reason));
    }
  }

  private final class Part extends PendingWrite {
    private final AtomicInteger open;
    private final AtomicBoolean allSafe;

    Part(List<Row> rows, AtomicInteger open, AtomicBoolean allSafe) {
      super(rows, ExchangeWrite.this.options);
      this.open = open;
      this.allSafe = allSafe;
    }

    @Override
    @Nullable Delivery delivery() {
      return delivery;
    }

    @Override
    boolean isInJournal() {
      return ExchangeWrite.this.isInJournal();
    }

    @Override
    void ended(boolean safe) {
      String refusal = refusal();
      if (refusal != null) {
        ExchangeWrite.this.refuse(() -> refusal);
      }
      allSafe.compareAndSet(true, safe);
      if (open.decrementAndGet() == 0) {
        ExchangeWrite.this.end(allSafe.get());
      }
    }
  }
}
