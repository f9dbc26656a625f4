package io.iotdbmqtt.sparkplug;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The last births of one node or device, so that a replayed message is read by the birth of its own
 * time.
 *
 * <p>Receive times rise strictly within one topic, but a burst can run up to a second ahead of
 * another topic's. So a birth is valid from just after the last data that came before it, rather
 * than from its own time.
 */
final class BirthHistory {
  static final long LEAD_NANOS = TimeUnit.MILLISECONDS.toNanos(1100);
  private static final int MAX_BIRTHS = 32;

  /** Oldest first. */
  private final List<Birth> births;

  private long lastData;
  private boolean lastDataKnown;

  BirthHistory(List<Birth> births) {
    this(births, Long.MIN_VALUE, births.isEmpty());
  }

  private BirthHistory(List<Birth> births, long lastData, boolean lastDataKnown) {
    this.births = births;
    this.lastData = lastData;
    this.lastDataKnown = lastDataKnown;
  }

  /** The birth, with the very definitions of an earlier one that has the same, to save memory. */
  static Birth sharing(List<Birth> earlier, Birth birth) {
    return earlier.stream()
        .filter(birth::definesTheSameAs)
        .findFirst()
        .map(
            same ->
                new Birth(
                    birth.received(), birth.validFrom(), birth.generation(), same.definitions()))
        .orElse(birth);
  }

  List<Birth> births() {
    return births;
  }

  /** The birth that applies to data of that time. */
  synchronized @Nullable Birth forData(long received) {
    lastData = Math.max(lastData, received);
    Birth newest = newest();
    lastDataKnown |= newest != null && received >= newest.validFrom();
    return at(received);
  }

  @Nullable Birth at(long received) {
    for (int i = births.size() - 1; i >= 0; i--) {
      if (births.get(i).validFrom() <= received) {
        return births.get(i);
      }
    }
    return null;
  }

  @Nullable Birth newest() {
    return births.isEmpty() ? null : births.get(births.size() - 1);
  }

  /** When the last birth up to that time was received; {@link Birth#UNKNOWN} if none was. */
  long lastBornBy(long time) {
    for (int i = births.size() - 1; i >= 0; i--) {
      if (births.get(i).received() <= time) {
        return births.get(i).received();
      }
    }
    return Birth.UNKNOWN;
  }

  /** This history with one more birth; itself, if the birth is only passing through again. */
  synchronized BirthHistory with(
      long received, long generation, MetricDefinitions definitions, long now) {
    Birth added =
        sharing(births, new Birth(received, validFrom(received), generation, definitions));
    if (births.stream()
        .anyMatch(old -> old.received() == received && old.definesTheSameAs(added))) {
      return this;
    }
    List<Birth> next = new ArrayList<>(births);
    // A birth of the future, after the clock was set back, would one day shadow this one.
    next.removeIf(old -> old.received() == received || old.received() > now + LEAD_NANOS);
    next.add(added);
    next.sort(Comparator.comparingLong(Birth::received));
    if (next.size() > MAX_BIRTHS) {
      dropOne(next);
    }
    long last = Math.min(Math.max(lastData, added.validFrom() - 1), now + LEAD_NANOS);
    return new BirthHistory(next, last, lastDataKnown || next.get(next.size() - 1) == added);
  }

  private long validFrom(long received) {
    Birth newest = newest();
    boolean isReplay =
        lastData > received + LEAD_NANOS || (newest != null && newest.received() > received);
    return isReplay || !lastDataKnown ? received : Math.max(lastData + 1, received - LEAD_NANOS);
  }

  /** By choice one that changed nothing, so that a flapping link does not wipe out the past. */
  private static void dropOne(List<Birth> births) {
    for (int i = 1; i < births.size() - 1; i++) {
      Birth earlier = births.get(i - 1);
      if (births.get(i).definesTheSameAs(earlier)) {
        long generation = births.remove(i).generation();
        births.set(
            i - 1,
            new Birth(earlier.received(), earlier.validFrom(), generation, earlier.definitions()));
        return;
      }
    }
    births.remove(0);
  }
}
