package io.iotdbmqtt.writer;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.rows.Shape;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Tells a row that IoTDB cannot take from an IoTDB that can take nothing, when its answer does not.
 * Rows are blamed only if they have failed for a while, and IoTDB takes another row just now. That
 * other row is the last one that it accepted, so sending it again changes nothing. For one thread.
 */
final class InternalErrorPolicy {
  private static final Duration USUAL_WAIT = Duration.ofSeconds(4);

  /** When only other databases are known to work, the device's own may be the broken part. */
  private static final Duration WAIT_WITH_NO_NEIGHBOUR = Duration.ofSeconds(30);

  private static final Duration WAIT_IF_ADVISED = Duration.ofMinutes(1);
  private static final Duration WAIT_AFTER_NODE_LOSS = Duration.ofMinutes(2);

  /** As a redo does, sending a row again brings it back if somebody has deleted it since. */
  private static final Duration PROBE_LIFE = Duration.ofMinutes(10);

  private static final int MAX_PROBES = 64;
  private static final int MAX_FAILING = 10_000;
  private static final int OTHER_PROBES = 3;

  private final IoTDB iotdb;
  private final Cache<String, Tablet> probeByArea =
      Caffeine.newBuilder()
          .maximumSize(MAX_PROBES)
          .expireAfterWrite(PROBE_LIFE)
          .executor(Runnable::run)
          .build();

  /** A device that keeps sending such rows does not wait anew each time. */
  private final Cache<String, Long> failingSince =
      Caffeine.newBuilder()
          .maximumSize(MAX_FAILING)
          .expireAfterAccess(Duration.ofMinutes(1))
          .executor(Runnable::run)
          .build();

  InternalErrorPolicy(IoTDB iotdb) {
    this.iotdb = iotdb;
  }

  void noteAccepted(List<Tablet> tablets) {
    Map<String, Tablet> lastByArea = new HashMap<>();
    tablets.forEach(tablet -> lastByArea.put(tablet.area(), tablet));
    lastByArea.forEach((area, tablet) -> probeByArea.put(area, tablet.lastRowAlone()));
  }

  @Nullable Tablet probeOf(String area) {
    return probeByArea.getIfPresent(area);
  }

  List<Tablet> probesOutside(String area) {
    return probeByArea.asMap().values().stream()
        .filter(probe -> !probe.area().equals(area))
        .limit(OTHER_PROBES)
        .toList();
  }

  /** Notes the failure, and says whether the rows have been given enough time. */
  boolean hasWaitedEnough(Shape shape, IoTDBException failure, boolean ownAreaWorks) {
    long since = failingSince.get(shape.toString(), unused -> System.nanoTime());
    Duration wait =
        failure.needsRetry() ? WAIT_IF_ADVISED : ownAreaWorks ? USUAL_WAIT : WAIT_WITH_NO_NEIGHBOUR;
    return System.nanoTime() - since >= wait.toNanos()
        && !iotdb.lostNodeWithin(WAIT_AFTER_NODE_LOSS);
  }

  /** What failed while IoTDB took nothing does not count against any row. */
  void noteGeneralFailure() {
    failingSince.invalidateAll();
  }
}
