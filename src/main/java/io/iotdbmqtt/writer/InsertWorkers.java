package io.iotdbmqtt.writer;

import com.google.common.base.Throwables;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.Logins;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Threads;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import org.apache.camel.CamelContext;

/**
 * Sends a batch over {@code iotdb_writer_threads} threads, each with connections of its own. A
 * device or table always goes to the same thread, and a batch ends before the next begins, so each
 * series keeps its order. The caller is the first of the threads.
 */
final class InsertWorkers implements AutoCloseable {
  /** Less is not worth waking another thread. */
  private static final int PARALLEL_BYTES = 32 << 10;

  private final IoTDB iotdb;
  private final List<Worker> workers = new ArrayList<>();
  private final ExecutorService threads;

  /**
   * What IoTDB has made of a batch.
   *
   * @param stored just what it accepted, for each series in the order in which it did
   * @param deferred the rows that it does not take for now, and why
   */
  record Result(List<Tablet> stored, int rows, Map<HoldKey, IoTDBException> deferred) {}

  private record Worker(
      int index, SessionPool sessions, SeriesTypeCache seriesTypes, InternalErrorPolicy errors) {}

  InsertWorkers(Model model, CamelContext context, int count) {
    iotdb = IoTDB.of(context);
    Logins logins = Logins.of(context);
    Diagnostics diagnostics = Diagnostics.of(context);
    boolean ownIsRoot = Settings.of(context).get(IoTDBSettings.USER).equals("root");
    for (int i = 0; i < count; i++) {
      workers.add(
          new Worker(
              i,
              new SessionPool(model, logins, ownIsRoot),
              new SeriesTypeCache(diagnostics),
              new InternalErrorPolicy(iotdb)));
    }
    threads = Executors.newCachedThreadPool(Threads.named(Writer.schemeOf(model) + "-insert"));
  }

  /** Leaves out the rows that the keys cover. */
  Result insert(List<? extends PendingWrite> writes, Set<HoldKey> held, InsertCalls.Purpose purpose)
      throws IoTDBException, InterruptedException {
    long bytes = 0;
    for (PendingWrite write : writes) {
      write.forgetRefusals();
      bytes += write.bytes;
    }
    List<FutureTask<Result>> tasks = new ArrayList<>();
    for (Worker worker : workers) {
      tasks.add(new FutureTask<>(() -> insertShare(worker, writes, held, purpose)));
    }
    if (bytes >= PARALLEL_BYTES) {
      tasks.subList(1, tasks.size()).forEach(threads::execute);
    }
    // A task runs only once, so this takes those that no other thread has begun.
    tasks.forEach(FutureTask::run);
    return combine(tasks);
  }

  private Result insertShare(
      Worker worker,
      List<? extends PendingWrite> writes,
      Set<HoldKey> held,
      InsertCalls.Purpose purpose)
      throws IoTDBException {
    int count = workers.size();
    List<List<Tablet>> groups =
        BatchPlanner.plan(
            writes,
            iotdb.lastKnownPrecision(),
            (options, shape) ->
                (count == 1 || Math.floorMod(shape.target().hashCode(), count) == worker.index)
                    && HoldKey.covering(held, options.user(), shape) == null);
    InsertCalls calls = new InsertCalls(worker.sessions, worker.errors, purpose);
    return new BatchInserter(calls, worker.seriesTypes, iotdb.lastKnownRelease()).insert(groups);
  }

  /** Waits for all, even after a failure, since the next attempt uses the same connections. */
  private static Result combine(List<FutureTask<Result>> tasks)
      throws IoTDBException, InterruptedException {
    List<Tablet> stored = new ArrayList<>();
    Map<HoldKey, IoTDBException> deferred = new LinkedHashMap<>();
    int rows = 0;
    Throwable failure = null;
    for (FutureTask<Result> task : tasks) {
      try {
        Result share = task.get();
        stored.addAll(share.stored);
        deferred.putAll(share.deferred);
        rows += share.rows;
      } catch (ExecutionException e) {
        boolean lost =
            e.getCause() instanceof IoTDBException it
                && it.kind() == IoTDBException.Kind.CONNECTION;
        failure = failure == null || lost ? e.getCause() : failure;
      }
    }
    if (failure != null) {
      Throwables.throwIfInstanceOf(failure, IoTDBException.class);
      Throwables.throwIfUnchecked(failure);
      throw new IllegalStateException(failure);
    }
    return new Result(stored, rows, deferred);
  }

  /** Later inserts connect anew. Any thread may call it. */
  void closeSessions() {
    workers.forEach(worker -> worker.sessions.closeAll());
  }

  @Override
  public void close() {
    threads.shutdownNow();
    closeSessions();
  }
}
