package io.iotdbmqtt.writer;

import com.google.common.util.concurrent.Uninterruptibles;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.iotdb.Logins;
import io.iotdbmqtt.message.BatchDemand;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.settings.WriterSettings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import io.iotdbmqtt.writer.InsertCalls.Purpose;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A writer's thread. It sends one batch at a time, and retries for as long as IoTDB takes nothing.
 * Whenever IoTDB may have restarted, it first sends the redo log again. Between batches it tries
 * the rows that are held back.
 */
final class WriterLoop implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Writer.class);
  private static final int QUIET_LOSSES = 4;
  private static final Duration TICK = Duration.ofMillis(200);
  private static final Duration LONG_RETRY = Duration.ofSeconds(10);
  private static final Duration HOLDS_TURN = Duration.ofMillis(200);
  private static final Duration STOP_WAIT = Duration.ofSeconds(1);

  final WriteQueue queue = new WriteQueue();
  final List<IntConsumer> batchListeners = new CopyOnWriteArrayList<>();
  final Holds holds;

  private final Model model;
  private final String name;
  private final IoTDB iotdb;
  private final Logins logins;
  private final Store store;
  private final DeadLetters deadLetters;
  private final BatchDemand demand;
  private final boolean keepsRedoLog;
  private final BatchSizePolicy gather = new BatchSizePolicy();
  private final InsertWorkers workers;
  private final RedoLog redoLog;
  private final Redo redo;
  private final Checkpoints checkpoints;
  private final BatchCommitter committer;
  private final AtomicLong rowsWritten = new AtomicLong();
  private final AtomicLong batches = new AtomicLong();
  private final LogLimit problemLog = LogLimit.perMinute(2);
  private final Thread thread;

  private volatile UptimePeriod period;
  private volatile List<PendingWrite> inHand = List.of();
  private volatile @Nullable String problem;
  private @Nullable Long retryingSince;
  private int lostInARow;
  private boolean holdsMoved;

  /** Lowered after a batch has failed in our own code, to find the write that causes it. */
  private int mostAtOnce = Integer.MAX_VALUE;

  WriterLoop(Model model, CamelContext context) {
    Settings settings = Settings.of(context);
    this.model = model;
    name = Writer.schemeOf(model);
    store = Store.of(context);
    iotdb = IoTDB.of(context);
    logins = Logins.of(context);
    deadLetters = DeadLetters.of(context);
    demand = BatchDemand.of(context);
    keepsRedoLog = settings.get(IoTDBSettings.REDO_LOG);
    workers = new InsertWorkers(model, context, WriterSettings.threads(settings));
    holds = new Holds(model, store, settings.get(IoTDBSettings.USER));
    redoLog = new RedoLog(model, store);
    redo = new Redo(model, iotdb, redoLog, workers, deadLetters);
    period = new UptimePeriod(iotdb, iotdb.epoch());
    period.breakOff();
    checkpoints = new Checkpoints(model, settings, iotdb, redoLog, () -> period);
    committer = new BatchCommitter(store, redoLog, checkpoints);
    thread = Threads.start(name, this::run);
  }

  Writer.Stats stats() {
    return new Writer.Stats(
        rowsWritten.get(),
        batches.get(),
        queue.size() + inHand.size(),
        redoLog.bytes(),
        checkpoints.last(),
        Stream.of(
                outage(),
                problem,
                redo.problem(),
                committer.problem(),
                checkpoints.problem(),
                redoLog.loss())
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null));
  }

  private void run() throws InterruptedException {
    iotdb.awaitFirstTry();
    Backoff backoff = new Backoff();
    while (true) {
      if (inHand.isEmpty()) {
        mostAtOnce = Integer.MAX_VALUE;
        inHand = queue.take(holdsMoved ? Duration.ZERO : TICK, gather);
      }
      try {
        step();
        problem = null;
        retryingSince = null;
        lostInARow = 0;
        backoff.reset();
      } catch (IoTDBException e) {
        noteFailure(e);
        backoff.sleep();
      } catch (RuntimeException | OutOfMemoryError e) {
        report("Writing failed (" + Text.printable(Text.cause(e)) + ") and is tried again.");
        LOG.debug("The failure in full", e);
        backoff.sleep();
      }
    }
  }

  private void step() throws IoTDBException, InterruptedException {
    if (!period.lasts()) {
      inHand = Stream.concat(committer.drain().stream(), inHand.stream()).toList();
      workers.closeSessions();
      redo.restart();
      // Confirmed, or the heartbeat would find the same loss a moment later and cause a second
      // redo.
      period = new UptimePeriod(iotdb, iotdb.confirmedEpoch());
    }
    if (!period.isRedone() && redo.isDue()) {
      redo();
    }
    holds.lock.lockInterruptibly();
    try {
      if (!inHand.isEmpty()) {
        writeInHand();
      }
      holdsMoved = !holds.keys().isEmpty() && iotdb.state().up() && writeHeld();
    } finally {
      holds.lock.unlock();
    }
  }

  private void redo() throws IoTDBException, InterruptedException {
    // A repeated redo must end with the newest rows, so those must be in the log.
    committer.awaitIdle();
    boolean needed = redoLog.bytes() > 0;
    if (redo.run(() -> problem = null)) {
      period.markRedone();
      if (needed) {
        LOG.info(
            "{}: wrote its redo log again ({} bytes), in case IoTDB had lost any of it.",
            name,
            redoLog.bytes());
        checkpoints.want();
      }
    }
  }

  private void writeInHand() throws IoTDBException, InterruptedException {
    List<PendingWrite> batch = inHand.subList(0, Math.min(mostAtOnce, inHand.size()));
    boolean longRetry =
        retryingSince != null && System.nanoTime() - retryingSince > LONG_RETRY.toNanos();
    long start = System.nanoTime();
    InsertWorkers.Result result;
    try {
      result =
          workers.insert(
              batch, holds.keys(), longRetry ? Purpose.NEW_AFTER_LONG_RETRY : Purpose.NEW);
    } catch (RuntimeException | OutOfMemoryError e) {
      // A call that was cut short leaves its connection in an unknown state.
      workers.closeSessions();
      if (batch.size() > 1 || mostAtOnce > 1) {
        mostAtOnce = Math.max(1, batch.size() / 2);
        throw e;
      }
      batch.get(0).refuse(() -> "Its rows cannot be sent to IoTDB: " + Text.cause(e));
      result = new InsertWorkers.Result(List.of(), 0, Map.of());
    }
    gather.noteBatch(
        batch.size(), result.rows(), result.stored().size(), System.nanoTime() - start);
    demand.set(name, gather.wantedInFlight());
    holds.keep(batch, result.deferred());
    commit(batch, result);
    inHand =
        batch.size() == inHand.size() ? List.of() : inHand.subList(batch.size(), inHand.size());
  }

  private void commit(List<PendingWrite> batch, InsertWorkers.Result result)
      throws InterruptedException {
    rowsWritten.addAndGet(result.rows());
    batches.incrementAndGet();
    batchListeners.forEach(listener -> listener.accept(result.rows()));
    committer.add(
        new BatchCommitter.Written(batch, keepsRedoLog ? result.stored() : List.of(), period));
  }

  /** Returns whether any rows have left their hold. */
  private boolean writeHeld() throws IoTDBException, InterruptedException {
    boolean moved = false;
    long end = System.nanoTime() + HOLDS_TURN.toNanos();
    while (System.nanoTime() - end < 0 && period.lasts()) {
      Hold hold = holds.nextDue(logins).orElse(null);
      if (hold == null) {
        break;
      }
      moved |= writeFirstPage(hold);
    }
    return moved;
  }

  private boolean writeFirstPage(Hold hold) throws IoTDBException, InterruptedException {
    Hold.Page page = hold.firstPage();
    InsertWorkers.Result result = workers.insert(page.writes(), Set.of(), Purpose.HELD);
    if (!result.deferred().isEmpty()) {
      hold.noteFailure(result.deferred().values().iterator().next());
      return false;
    }
    commit(List.of(), result);
    if (!committer.awaitIdle()) {
      return false;
    }
    hold.noteSuccess();
    hold.finish(page, HeldWrite::refusal, store, deadLetters, iotdb.lastKnownPrecision());
    return true;
  }

  private void noteFailure(IoTDBException failure) {
    if (failure.kind() == Kind.CONNECTION) {
      retryingSince = null;
      period.breakOff();
    } else if (retryingSince == null) {
      retryingSince = System.nanoTime();
    }
    // The heartbeat tells of an outage, which it may take a moment to see.
    if (iotdb.state().up() && (failure.kind() != Kind.CONNECTION || ++lostInARow > QUIET_LOSSES)) {
      String answer = Text.printable(failure.getMessage());
      report("IoTDB takes no rows for now: " + answer + ". They wait. If it lasts, see its log.");
    }
  }

  private @Nullable String outage() {
    IoTDB.State state = iotdb.state();
    return state.up() || inHand.isEmpty()
        ? null
        : state.problem() + ". Rows wait until it is back: start it, or check iotdb_nodes.";
  }

  private void report(String what) {
    problem = what;
    if (problemLog.allows()) {
      LOG.warn("{}: {}", name, what);
    }
  }

  static void awaitBriefly(Thread thread) {
    Uninterruptibles.joinUninterruptibly(thread, STOP_WAIT);
  }

  /** Ends unfinished writes as such, and takes a last checkpoint if IoTDB answers. */
  @Override
  public void close() {
    // Camel has waited for the exchanges, but not for writes whose exchange completed early.
    long deadline = System.nanoTime() + STOP_WAIT.toNanos();
    while ((queue.size() > 0 || !inHand.isEmpty())
        && iotdb.state().up()
        && System.nanoTime() - deadline < 0) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(10));
    }
    List<PendingWrite> queued = queue.close();
    thread.interrupt();
    awaitBriefly(thread);
    workers.close();
    committer.close();
    inHand.forEach(write -> write.end(false));
    queued.forEach(write -> write.end(false));
    checkpoints.close();
  }
}
