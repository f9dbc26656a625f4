package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Log;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The rows that IoTDB has accepted and may not have on disk yet, and the databases they are in. */
final class RedoLog {
  private static final Logger LOG = LoggerFactory.getLogger(RedoLog.class);

  private static final long STRETCH_BYTES = 2L << 20;

  /**
   * Entries that are redone as one batch.
   *
   * @param places for each write, a number that no other write of this log has
   * @param next the position after them
   */
  record Stretch(List<PendingWrite> writes, List<Long> places, long next) {}

  private final Model model;
  private final Log log;
  private final LogLimit lossLog = LogLimit.perMinute(10);

  /**
   * For each {@link FlushStatement#areaOf area}, a position by which its rows end. One for a
   * database.
   */
  private final Map<String, Long> areas = new ConcurrentHashMap<>();

  private volatile @Nullable String loss;

  RedoLog(Model model, Store store) {
    this.model = model;
    log = store.log(model == Model.TREE ? Log.Name.REDO_TREE : Log.Name.REDO_TABLE);
  }

  long start() {
    return log.start();
  }

  long end() {
    return log.end();
  }

  long bytes() {
    return Math.max(0, log.end() - log.start());
  }

  /** Without {@code sync}, the tablets are on disk before any later write of the store is. */
  void append(List<Tablet> tablets, boolean sync) {
    ByteBuf entry = RedoFormat.encode(tablets);
    // First, so that a checkpoint that sees the entry sees its areas too.
    long next = log.end() + entry.readableBytes();
    FlushStatement.areasOf(tablets).forEach(area -> areas.put(area, next));
    if (sync) {
      log.append(entry.array(), entry.readableBytes(), new Changes());
    } else {
      log.appendUnsynced(entry.array(), entry.readableBytes());
    }
  }

  Stretch read(long from) {
    List<PendingWrite> writes = new ArrayList<>();
    List<Long> places = new ArrayList<>();
    long position = from;
    while (position < log.end() && position - from < STRETCH_BYTES) {
      Log.Entry entry = log.read(position);
      long place = position;
      for (PendingWrite write : decode(entry)) {
        places.add(place++);
        Shape shape = write.rows.get(0).shape();
        areas.merge(FlushStatement.areaOf(shape), entry.next(), Math::max);
        writes.add(write);
      }
      position = entry.next();
    }
    return new Stretch(writes, places, position);
  }

  /** Those of all entries that were appended or read. */
  Set<String> areas() {
    return Set.copyOf(areas.keySet());
  }

  void releaseBefore(long position) {
    log.releaseBefore(position);
    areas.forEach(
        (area, end) -> {
          if (end <= position) {
            areas.remove(area, end);
          }
        });
  }

  /** Frees the disk space of what was released. */
  void reclaim() {
    log.reclaim();
  }

  /** Rows that cannot be read are reported until the next start. */
  private void reportLoss(String what) {
    loss = what + ". If IoTDB crashed before it had these rows on disk, they are lost.";
    if (lossLog.allows()) {
      LOG.error("{}", loss);
    }
  }

  @Nullable String loss() {
    return loss;
  }

  private List<PendingWrite> decode(Log.Entry entry) {
    String cause = "its checksum is wrong, or it is missing";
    if (entry.bytes() != null) {
      try {
        return RedoFormat.decode(entry.bytes(), model);
      } catch (RuntimeException e) {
        cause = Text.cause(e);
      }
    }
    // Nobody knows which databases the entry was for.
    areas.merge(FlushStatement.EVERYWHERE, entry.next(), Math::max);
    reportLoss(
        "The redo log is damaged from byte %d to %d (%s)"
            .formatted(entry.position(), entry.next(), cause));
    return List.of();
  }
}
