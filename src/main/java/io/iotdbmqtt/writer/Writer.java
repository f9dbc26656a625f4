package io.iotdbmqtt.writer;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Parts;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntConsumer;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Writes one model's rows for all endpoints of a context, and outlives them. */
@API(status = API.Status.INTERNAL)
public abstract class Writer implements AutoCloseable {
  /**
   * The writer's state. Counts are since the start.
   *
   * @param rowsWritten not counting those that were redone
   * @param queuedMessages waiting or being sent
   * @param problem what is wrong, and what to do about it
   */
  @API(status = API.Status.INTERNAL)
  public record Stats(
      long rowsWritten,
      long batches,
      int queuedMessages,
      long redoBytes,
      @Nullable Instant lastCheckpoint,
      @Nullable String problem) {}

  private final WriterLoop loop;

  private Writer(Model model, CamelContext context) {
    loop = new WriterLoop(model, context);
  }

  /** Starts it on first use. */
  public static Writer of(CamelContext context, Model model) {
    return model == Model.TREE
        ? Parts.get(context, OfTree.class, () -> new OfTree(context))
        : Parts.get(context, OfTable.class, () -> new OfTable(context));
  }

  /** The writer, if a route has started it. */
  public static Optional<Writer> find(CamelContext context, Model model) {
    Class<? extends Writer> type = model == Model.TREE ? OfTree.class : OfTable.class;
    return Parts.find(context, type).map(Writer.class::cast);
  }

  /** Makes dead letters of the messages whose rows are held for the user, and returns how many. */
  public static long deadLetterHeldRows(CamelContext context, Model model, String user)
      throws InterruptedException {
    return Hold.found(Store.of(context), model).isEmpty()
        ? 0
        : of(context, model)
            .loop
            .holds
            .giveUp(user, DeadLetters.of(context), IoTDB.of(context).lastKnownPrecision());
  }

  /** As {@link #deadLetterHeldRows}, for both models of a home whose server is stopped. */
  public static long deadLetterHeldRowsAtRest(String user, Store store, DeadLetters deadLetters)
      throws InterruptedException {
    long count = 0;
    for (Model model : Model.values()) {
      count +=
          new Holds(model, store, user).giveUp(user, deadLetters, IoTDB.storedPrecision(store));
    }
    return count;
  }

  static String schemeOf(Model model) {
    return "iotdb-" + model.name().toLowerCase(Locale.ROOT);
  }

  public Stats stats() {
    return loop.stats();
  }

  /** Tells the listener how many rows each batch stored, on the writer's thread. */
  public void onBatch(IntConsumer listener) {
    loop.batchListeners.add(listener);
  }

  /** Waits for room, and ends the write as unfinished if the writer or the caller is stopped. */
  void submit(PendingWrite write) {
    try {
      if (loop.queue.add(write)) {
        return;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    write.end(false);
  }

  @Override
  public void close() {
    loop.close();
  }

  /** Parts are told apart by their classes. */
  private static final class OfTree extends Writer {
    OfTree(CamelContext context) {
      super(Model.TREE, context);
    }
  }

  private static final class OfTable extends Writer {
    OfTable(CamelContext context) {
      super(Model.TABLE, context);
    }
  }
}
