package io.iotdbmqtt.journal;

import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.store.Log;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoredQueues;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether the journal may take more messages, and if not, why. It logs each change. */
@API(status = API.Status.INTERNAL)
public final class Backpressure {
  private static final Logger LOG = LoggerFactory.getLogger(Backpressure.class);
  private static final long DISK_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** Why no message is taken. */
  public enum Cause {
    DISK_FAILURE,
    DISK_FULL,
    JOURNAL_FULL,
    DEAD_LETTERS_FULL
  }

  private final Store store;
  private final Log log;
  private final StoredQueues queues;
  private final long maxBytes;
  private final Map<Cause, String> stops = new EnumMap<>(Cause.class);
  private volatile boolean left = true;
  private boolean changed;
  private long nextDiskCheck = System.nanoTime();

  Backpressure(Store store, long maxBytes) {
    this.store = store;
    this.maxBytes = maxBytes;
    log = store.log(Log.Name.JOURNAL);
    queues = store.queues();
  }

  public boolean allowsMessages() {
    return left;
  }

  /** Why nothing is acknowledged just now, and what to do. */
  public synchronized Optional<String> reason() {
    return stops.values().stream().findFirst();
  }

  /** As {@link #reason}, overlooking one cause. */
  public synchronized Optional<String> reasonOtherThan(Cause cause) {
    return stops.entrySet().stream()
        .filter(stop -> stop.getKey() != cause)
        .map(Map.Entry::getValue)
        .findFirst();
  }

  public synchronized void apply(Cause cause, String explanation) {
    if (stops.put(cause, explanation) == null) {
      left = false;
      changed = true;
      LOG.warn("Not reading or acknowledging messages. {}", explanation);
    }
  }

  public synchronized void lift(Cause cause) {
    if (stops.remove(cause) != null && stops.isEmpty()) {
      left = true;
      changed = true;
      LOG.info("There is room again: reading and acknowledging messages.");
    }
  }

  /** Whether even a little space is worth releasing at once. */
  boolean isSpaceScarce() {
    return !left || bytes() > maxBytes / 4;
  }

  long bytes() {
    return log.end() - log.start() + queues.bytes();
  }

  /** Looks at the limits, on the journal's thread. True if the answer has changed since. */
  boolean check() {
    long bytes = bytes();
    if (bytes >= maxBytes) {
      apply(
          Cause.JOURNAL_FULL,
          "The journal is full (%s=%s). To see what waits, run: iotdb-mqtt backlog list"
              .formatted(StoreSettings.JOURNAL_MAX_SIZE.key(), maxBytes));
    } else if (bytes < maxBytes - maxBytes / 10) {
      lift(Cause.JOURNAL_FULL);
    }
    if (System.nanoTime() - nextDiskCheck >= 0) {
      nextDiskCheck = System.nanoTime() + DISK_CHECK_NANOS;
      checkDisk();
    }
    synchronized (this) {
      boolean news = changed;
      changed = false;
      return news;
    }
  }

  private void checkDisk() {
    if (store.isDiskNearlyFull()) {
      apply(Cause.DISK_FULL, "The disk of " + store.directory() + " is full. Free some space.");
      for (Log.Name name : Log.Name.values()) {
        store.log(name).reclaim();
      }
      queues.reclaim();
    } else {
      lift(Cause.DISK_FULL);
    }
  }
}
