package io.iotdbmqtt.writer;

import com.google.common.util.concurrent.Uninterruptibles;
import io.iotdbmqtt.iotdb.Connection;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Empties the redo log: has IoTDB flush, makes sure that no node has restarted since the rows were
 * written, and releases them. It has its own thread and connection, so writing goes on meanwhile.
 */
final class Checkpoints implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Checkpoints.class);
  private static final Duration TICK = Duration.ofMillis(200);
  private static final Duration FLUSH_TIMEOUT = Duration.ofMinutes(10);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(20);
  private static final int MAX_NODES = 1000;

  /** FLUSH does not wait for a file that IoTDB had begun to close by itself. */
  private static final Duration GRACE = Duration.ofSeconds(2);

  private final Model model;
  private final IoTDB iotdb;
  private final RedoLog log;
  private final Supplier<UptimePeriod> period;
  private final Duration interval;
  private final long size;
  private final boolean waived;
  private final LogLimit problemLog = new LogLimit(1, Duration.ofMinutes(10));
  private final CountDownLatch stopping = new CountDownLatch(1);
  private final Thread thread;
  private volatile boolean wanted;
  private volatile @Nullable Instant last;
  private volatile @Nullable String problem;
  private boolean nodesCounted;

  Checkpoints(
      Model model, Settings settings, IoTDB iotdb, RedoLog log, Supplier<UptimePeriod> period) {
    this.model = model;
    this.iotdb = iotdb;
    this.log = log;
    this.period = period;
    interval = settings.get(IoTDBSettings.CHECKPOINT_INTERVAL);
    size = settings.get(IoTDBSettings.CHECKPOINT_SIZE);
    waived = !settings.get(IoTDBSettings.REDO_LOG);
    // Any other user may lack the privilege, which should not take ten minutes to come out.
    wanted = !settings.get(IoTDBSettings.USER).equals("root");
    thread = Threads.start("checkpoint", this::run);
  }

  /** Asks for one as soon as there is anything to release. */
  void want() {
    wanted = true;
  }

  @Nullable Instant last() {
    return last;
  }

  @Nullable String problem() {
    return problem;
  }

  /**
   * Takes one now, which also covers further areas, and returns whether all that was written in the
   * period is on IoTDB's disk.
   */
  boolean takeNow(UptimePeriod during, Set<String> furtherAreas) throws InterruptedException {
    return take(during, furtherAreas, Duration.ZERO);
  }

  private void run() throws InterruptedException {
    Backoff retries = new Backoff(Duration.ofSeconds(1), Duration.ofSeconds(30));
    long emptyAt = System.nanoTime();
    long pause = TICK.toMillis();
    while (!stopping.await(pause, TimeUnit.MILLISECONDS)) {
      pause = TICK.toMillis();
      long now = System.nanoTime();
      UptimePeriod current = period.get();
      if (log.bytes() == 0) {
        emptyAt = now;
      } else if (current.isRedone()
          && (wanted || log.bytes() >= size || now - emptyAt >= interval.toNanos())) {
        if (take(current, Set.of(), GRACE)) {
          wanted = false;
          emptyAt = now;
          retries.reset();
        } else {
          pause = retries.nextMillis();
        }
      }
    }
    if (log.bytes() > 0) {
      takeNow(period.get(), Set.of());
    }
  }

  private boolean take(UptimePeriod during, Set<String> furtherAreas, Duration grace)
      throws InterruptedException {
    if (!during.isRedone() || !during.lasts() || !iotdb.state().up()) {
      return false;
    }
    long end = log.end();
    Set<String> areas = new HashSet<>(log.areas());
    areas.addAll(furtherAreas);
    try {
      if (!waived) {
        flush(areas);
        stopping.await(grace.toMillis(), TimeUnit.MILLISECONDS);
        if (!during.isConfirmed()) {
          return false;
        }
      }
    } catch (IoTDBException e) {
      report(e);
      return false;
    } catch (RuntimeException e) {
      report(new IoTDBException(Kind.UNCLEAR, Text.cause(e)));
      return false;
    }
    // Rows left in the log would be redone over newer ones that were flushed in its place.
    if (!release(end)) {
      return false;
    }
    last = Instant.now();
    problem = null;
    return true;
  }

  private void flush(Set<String> areas) throws IoTDBException {
    try (Connection connection = iotdb.open(model)) {
      FlushStatement.run(connection.waitAtMost(FLUSH_TIMEOUT), model, areas);
      warnOfUnwatchedNodes(connection);
    }
  }

  private synchronized boolean release(long end) {
    try {
      log.releaseBefore(end);
      return true;
    } catch (StoreException e) {
      LOG.debug("The next checkpoint releases these rows", e);
      return false;
    }
  }

  private void warnOfUnwatchedNodes(Connection connection) {
    if (nodesCounted) {
      return;
    }
    nodesCounted = true;
    try {
      int dataNodes = connection.execute("SHOW DATANODES").take(MAX_NODES).size();
      if (dataNodes > iotdb.nodeCount()) {
        LOG.warn(
            "IoTDB has {} data nodes, and iotdb_nodes lists {}. List them all: the crash of another"
                + " goes unnoticed, and the rows that it loses are not written again.",
            dataNodes,
            iotdb.nodeCount());
      }
    } catch (IoTDBException e) {
      LOG.debug("The data nodes cannot be counted", e);
    }
  }

  private void report(IoTDBException failure) {
    String answer = Text.printable(failure.getMessage());
    problem =
        failure.kind() == Kind.PRIVILEGE
            ? "iotdb_user may not FLUSH ("
                + answer
                + "), so the redo log is never released and keeps growing. Make iotdb_user an"
                + " administrator, or set redo_log=false to waive the protection against a crash"
                + " of IoTDB."
            : "The last checkpoint failed (" + answer + "). The redo log grows until one works.";
    if (failure.kind() != Kind.CONNECTION && problemLog.allows()) {
      LOG.warn("{}", problem);
    }
  }

  /** Takes a last one, and waits for it only while IoTDB answers. */
  @Override
  public void close() {
    stopping.countDown();
    long deadline = System.nanoTime() + STOP_TIMEOUT.toNanos();
    do {
      Uninterruptibles.joinUninterruptibly(thread, TICK);
    } while (thread.isAlive() && iotdb.state().up() && System.nanoTime() - deadline < 0);
    thread.interrupt();
  }
}
