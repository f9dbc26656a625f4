package io.iotdbmqtt.writer;

import com.google.common.util.concurrent.Uninterruptibles;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.iotdb.Logins;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes one model's rows for all endpoints of a context, and outlives them. Its thread sends one
 * batch at a time and retries for as long as it takes. Whenever IoTDB may have restarted, it first
 * sends the redo log again.
 */
public abstract class Writer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Writer.class);
  private static final int QUIET_LOSSES = 4;
  private static final Duration TICK = Duration.ofMillis(200);
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(1);

  /**
   * The writer's state. Counts are since the start.
   *
   * @param rowsWritten not counting those that were redone
   * @param queuedMessages waiting or being sent
   * @param problem what is wrong, and what to do about it
   */
  public record Stats(
      long rowsWritten,
      long batches,
      int queuedMessages,
      long redoBytes,
      @Nullable Instant lastCheckpoint,
      @Nullable String problem) {}

  private final String name;
  private final IoTDB iotdb;
  private final boolean keepsRedoLog;
  private final JobQueue queue = new JobQueue();
  private final KnownTypes knownTypes = new KnownTypes();
  private final Patience patience;
  private final Sessions sessions;
  private final RedoLog redoLog;
  private final Checkpoints checkpoints;
  private final Settler settler;
  private final List<IntConsumer> batchListeners = new CopyOnWriteArrayList<>();
  private final AtomicLong rowsWritten = new AtomicLong();
  private final AtomicLong batches = new AtomicLong();
  private final LogLimit problemLog = LogLimit.perMinute(2);
  private final Thread thread;
  private volatile Period period;
  private volatile List<Job> inHand = List.of();
  private volatile @Nullable String problem;
  private long redoneTo;
  private int lostInARow;

  private Writer(Model model, CamelContext context) {
    Settings settings = Settings.of(context);
    Store store = Store.of(context);
    name = "iotdb-" + model.name().toLowerCase(Locale.ROOT);
    iotdb = IoTDB.of(context);
    keepsRedoLog = settings.get(IoTDBSettings.REDO_LOG);
    patience = new Patience(iotdb);
    sessions = new Sessions(model, Logins.of(context));
    redoLog = new RedoLog(model, store);
    period = new Period(iotdb, iotdb.epoch());
    period.breakOff();
    checkpoints = new Checkpoints(model, settings, iotdb, redoLog, () -> period);
    settler = new Settler(store, redoLog, checkpoints);
    thread = Threads.start(name, this::run);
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

  public Stats stats() {
    return new Stats(
        rowsWritten.get(),
        batches.get(),
        queue.size() + inHand.size(),
        redoLog.bytes(),
        checkpoints.last(),
        Stream.of(outage(), problem, settler.problem(), checkpoints.problem(), redoLog.loss())
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null));
  }

  /** Tells the listener how many rows each batch stored, on the writer's thread. */
  public void onBatch(IntConsumer listener) {
    batchListeners.add(listener);
  }

  /** Waits for room, and returns false if the writer has stopped. */
  boolean submit(Job job) throws InterruptedException {
    // A route that goes on to a second writer has given up its place in the first.
    return queue.add(job, !Settler.isCalling());
  }

  private void run() throws InterruptedException {
    iotdb.awaitFirstTry();
    Backoff backoff = new Backoff();
    while (true) {
      if (inHand.isEmpty()) {
        inHand = queue.take(TICK);
      }
      try {
        step();
        problem = null;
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
      inHand = Stream.concat(settler.drain().stream(), inHand.stream()).toList();
      sessions.closeAll();
      redoneTo = 0;
      // Confirmed, or the heartbeat would find the same loss a moment later and cause a second
      // redo.
      period = new Period(iotdb, iotdb.confirmedEpoch());
    }
    if (!period.isRedone()) {
      redo();
    }
    if (inHand.isEmpty()) {
      return;
    }
    Inserter batch = insert(inHand, false);
    rowsWritten.addAndGet(batch.storedRows());
    batches.incrementAndGet();
    batchListeners.forEach(listener -> listener.accept(batch.storedRows()));
    settler.add(new Settler.Written(inHand, keepsRedoLog ? batch.stored() : List.of(), period));
    inHand = List.of();
  }

  private void redo() throws IoTDBException, InterruptedException {
    redoneTo = Math.max(redoneTo, redoLog.start());
    boolean needed = redoneTo < redoLog.end();
    while (redoneTo < redoLog.end()) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      IoTDB.State state = iotdb.state();
      if (!state.up()) {
        throw new IoTDBException(Kind.RETRY, String.valueOf(state.problem()));
      }
      RedoLog.Stretch stretch = redoLog.read(redoneTo);
      insert(stretch.jobs(), true);
      stretch.jobs().stream()
          .map(Job::refusal)
          .filter(Objects::nonNull)
          .forEach(why -> redoLog.reportLoss("A redo was refused: " + Text.printable(why)));
      redoneTo = stretch.next();
      problem = null;
    }
    period.markRedone();
    if (needed) {
      LOG.info(
          "{}: wrote its redo log again ({} bytes), in case IoTDB had lost any of it.",
          name,
          redoLog.bytes());
      checkpoints.want();
    }
  }

  private Inserter insert(List<Job> jobs, boolean redo) throws IoTDBException {
    boolean patient = redo ? patience.lastsForRedo() : patience.lasts();
    Inserter inserter = new Inserter(sessions, knownTypes, new Inserter.Manner(redo, patient));
    inserter.write(jobs, iotdb.lastKnownPrecision());
    patience.noteSuccess(inserter.blamedUnclearAnswer());
    return inserter;
  }

  private void noteFailure(IoTDBException failure) {
    if (failure.kind() == Kind.CONNECTION) {
      patience.noteLostConnection();
      period.breakOff();
    } else if (failure.kind() == Kind.UNCLEAR) {
      patience.noteUnclearAnswer();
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
    Uninterruptibles.joinUninterruptibly(thread, STOP_PATIENCE);
  }

  /** Ends unfinished jobs as such, and takes a last checkpoint if IoTDB answers. */
  @Override
  public void close() {
    List<Job> queued = queue.close();
    thread.interrupt();
    awaitBriefly(thread);
    sessions.closeAll();
    settler.close();
    inHand.forEach(job -> job.end(false));
    queued.forEach(job -> job.end(false));
    checkpoints.close();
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
