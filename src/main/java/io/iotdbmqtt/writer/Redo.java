package io.iotdbmqtt.writer;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes the redo log again, in order, whenever IoTDB may have lost rows. Rows that IoTDB refuses
 * this time become dead letters. If it does not take some for now, writing goes on without them, no
 * checkpoint is taken, and the whole redo is repeated later. For the writer's thread.
 */
final class Redo {
  private static final Logger LOG = LoggerFactory.getLogger(Writer.class);

  private final Model model;
  private final IoTDB iotdb;
  private final RedoLog log;
  private final InsertWorkers workers;
  private final DeadLetters deadLetters;
  private final Backoff repeats = new Backoff(Duration.ofSeconds(2), Duration.ofMinutes(5));
  private final LogLimit problemLog = LogLimit.perMinute(1);
  private long position;
  private long dueAt = System.nanoTime();
  private @Nullable IoTDBException deferral;
  private volatile @Nullable String problem;

  Redo(Model model, IoTDB iotdb, RedoLog log, InsertWorkers workers, DeadLetters deadLetters) {
    this.model = model;
    this.iotdb = iotdb;
    this.log = log;
    this.workers = workers;
    this.deadLetters = deadLetters;
  }

  /** The next run starts at once, and from the beginning. */
  void restart() {
    position = 0;
    deferral = null;
    dueAt = System.nanoTime();
  }

  boolean isDue() {
    return System.nanoTime() - dueAt >= 0;
  }

  @Nullable String problem() {
    return problem;
  }

  /** Returns whether IoTDB has been given all. After an exception, it goes on where it was. */
  boolean run(Runnable onProgress) throws IoTDBException, InterruptedException {
    for (position = Math.max(position, log.start()); position < log.end(); onProgress.run()) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      IoTDB.State state = iotdb.state();
      if (!state.up()) {
        throw new IoTDBException(Kind.RETRY, String.valueOf(state.problem()));
      }
      RedoLog.Stretch stretch = log.read(position);
      workers
          .insert(stretch.writes(), Set.of(), InsertCalls.Purpose.REDO)
          .deferred()
          .forEach((key, cause) -> deferral = cause);
      keepRefused(stretch);
      position = stretch.next();
    }
    return finish();
  }

  private void keepRefused(RedoLog.Stretch stretch) {
    List<CompletableFuture<Void>> letters = new ArrayList<>();
    for (int i = 0; i < stretch.writes().size(); i++) {
      PendingWrite write = stretch.writes().get(i);
      String refusal = write.refusal();
      if (refusal != null) {
        String reason =
            "IoTDB had accepted these rows, and refused them when they were written again after a"
                + " restart or a lost connection. "
                + refusal;
        Publication letter = RowsJson.letterOf(write, model, iotdb.lastKnownPrecision());
        // The number is the same at each redo, so that the rows get only one letter.
        letters.add(deadLetters.add(letter, reason, stretch.places().get(i), true));
      }
    }
    letters.forEach(CompletableFuture::join);
  }

  private boolean finish() {
    IoTDBException cause = deferral;
    restart();
    if (cause == null) {
      repeats.reset();
      problem = null;
      return true;
    }
    dueAt += TimeUnit.MILLISECONDS.toNanos(repeats.nextMillis());
    problem =
        "Rows of the redo log wait, because IoTDB does not take them for now: "
            + Text.printable(cause.getMessage())
            + ". The redo log grows until it does.";
    if (problemLog.allows()) {
      LOG.warn("{}: {}", Writer.schemeOf(model), problem);
    }
    return false;
  }
}
