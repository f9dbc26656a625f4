package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Groups the rows of many writes into few tablets. The tablets of one device or table are sent in
 * the order in which they were begun, and no row joins one that goes before an earlier row of its
 * device and time. So the later message wins, across shapes, types and users.
 */
final class BatchPlanner {
  /** IoTDB's own limit, which it checks only for the last row of a tablet. */
  private static final long MAX_MILLIS = 10_000_000_000_000L;

  /** IoTDB answers a call that is too large by hanging up, which would be retried for ever. */
  private static final long MAX_ROW_BYTES = 16L << 20;

  private static final long TABLET_BYTES = 2L << 20;

  /** How far back a row looks for a tablet with its types. */
  private static final int MAX_VARIANTS = 8;

  /** It is looked up for each message, and a record's own methods are slow for that. */
  private record Kind(Shape shape, WriteOptions options) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Kind kind
          && shape.equals(kind.shape)
          && options.aligned() == kind.options.aligned()
          && Objects.equals(options.user(), kind.options.user());
    }

    @Override
    public int hashCode() {
      return shape.hashCode();
    }
  }

  private record TargetName(String database, String name) {}

  /** A tablet and its place: among its target's tablets, and among the rounds of calls. */
  private record Slot(Tablet tablet, Target target, int place, int round, @Nullable Slot older) {}

  private record AttributeWrite(Row row, int place) {}

  private final TimeUnit precision;
  private final long timeLimit;
  private final Map<Kind, Slot> newest = new HashMap<>();
  private final Map<TargetName, Target> targets = new HashMap<>();
  private final List<Map<WriteOptions, List<Tablet>>> rounds = new ArrayList<>();

  private BatchPlanner(TimeUnit precision) {
    this.precision = precision;
    timeLimit = Math.min(Long.MAX_VALUE - 1, precision.convert(MAX_MILLIS, TimeUnit.MILLISECONDS));
  }

  /** The tablets in groups with the same options, all in the order in which to send them. */
  static List<List<Tablet>> plan(List<? extends PendingWrite> writes, TimeUnit precision) {
    return plan(writes, precision, (options, shape) -> true);
  }

  /** The same for some of the rows. */
  static List<List<Tablet>> plan(
      List<? extends PendingWrite> writes,
      TimeUnit precision,
      BiPredicate<WriteOptions, Shape> wanted) {
    BatchPlanner batch = new BatchPlanner(precision);
    writes.forEach(write -> batch.add(write, wanted));
    List<List<Tablet>> groups =
        batch.rounds.stream().map(Map::values).flatMap(Collection::stream).toList();
    groups.forEach(group -> group.sort(Comparator.comparing(tablet -> tablet.shape.database())));
    return groups;
  }

  private void add(PendingWrite write, BiPredicate<WriteOptions, Shape> wanted) {
    Slot last = null;
    for (int i = 0; i < write.rows.size(); i++) {
      Row row = write.rows.get(i);
      if (!wanted.test(write.options, row.shape())) {
        continue;
      }
      long size = write.rows.size() == 1 ? write.bytes : PendingWrite.sizeOf(row);
      long time = row.timeIn(precision);
      if (time < -timeLimit || time > timeLimit) {
        write.refuse(() -> "The time " + time + " of a row of " + row.shape() + " is out of range");
      } else if (size > MAX_ROW_BYTES) {
        write.refuse(() -> "A row of " + row.shape() + " is larger than 16 MB");
      } else if (storesAnything(row)) {
        if (last == null || last.tablet.shape != row.shape()) {
          last = newest.get(new Kind(row.shape(), write.options));
        }
        last = place(new Tablet.Entry(row, time, write), size, last);
      }
    }
  }

  /** Returns the newest slot of the row's kind. */
  private Slot place(Tablet.Entry entry, long size, @Nullable Slot newestOfKind) {
    Slot slot = newestOfKind;
    for (int tried = 1; slot != null && !slot.tablet.accepts(entry.row()); tried++) {
      slot = tried < MAX_VARIANTS ? slot.older : null;
    }
    Slot result = newestOfKind;
    if (slot == null
        || slot.tablet.bytes() >= TABLET_BYTES
        || !slot.target.allows(entry, slot.place)) {
      slot = begin(entry, newestOfKind);
      result = slot;
    }
    slot.tablet.add(entry, size);
    slot.target.note(entry, slot.place);
    return Objects.requireNonNull(result);
  }

  private Slot begin(Tablet.Entry first, @Nullable Slot older) {
    Shape shape = first.row().shape();
    WriteOptions options = first.write().options;
    Target target =
        targets.computeIfAbsent(
            new TargetName(shape.database(), shape.target()), name -> new Target());
    Slot before = target.last;
    int round = before == null ? 0 : before.round + (before.tablet.options.equals(options) ? 0 : 1);
    Tablet tablet = new Tablet(shape, options, precision);
    Slot slot = new Slot(tablet, target, before == null ? 0 : before.place + 1, round, older);
    target.last = slot;
    newest.put(new Kind(shape, options), slot);
    if (round == rounds.size()) {
      rounds.add(new LinkedHashMap<>());
    }
    rounds.get(round).computeIfAbsent(options, unused -> new ArrayList<>()).add(tablet);
    return slot;
  }

  private static boolean storesAnything(Row row) {
    if (!Tablet.hasNoPoints(row)) {
      return true;
    }
    Shape shape = row.shape();
    for (int attribute = 0; attribute < shape.attributes().size(); attribute++) {
      if (row.label(shape.tags().size() + attribute) != null) {
        return true;
      }
    }
    return false;
  }

  /**
   * Remembers which tablet of a device or table wrote what. The first tablet needs no notes, as
   * nothing goes before it. Keys are hashes: a collision only costs one more tablet.
   */
  private static final class Target {
    private @Nullable Slot last;
    private @Nullable Map<Long, Integer> times;
    private @Nullable Map<Long, AttributeWrite> attributes;

    boolean allows(Tablet.Entry entry, int place) {
      if (times == null || place == Objects.requireNonNull(last).place) {
        return true;
      }
      Row row = entry.row();
      long device = deviceHash(row);
      AttributeWrite write = attributes == null ? null : attributes.get(device);
      return times.getOrDefault(device + entry.time(), 0) <= place
          && (write == null
              || write.place <= place
              || row.shape().attributes().isEmpty()
              || sameAttributes(write.row, row));
    }

    void note(Tablet.Entry entry, int place) {
      if (place == 0) {
        return;
      }
      long device = deviceHash(entry.row());
      if (times == null) {
        times = new HashMap<>();
      }
      times.put(device + entry.time(), place);
      if (!entry.row().shape().attributes().isEmpty()) {
        if (attributes == null) {
          attributes = new HashMap<>();
        }
        attributes.merge(
            device,
            new AttributeWrite(entry.row(), place),
            (old, now) -> old.place > now.place ? old : now);
      }
    }

    /** The same for any order of the tags, and for a tag that is null or left out. */
    private static long deviceHash(Row row) {
      List<String> tags = row.shape().tags();
      long hash = 0;
      for (int tag = 0; tag < tags.size(); tag++) {
        String value = row.label(tag);
        if (value != null) {
          hash += (31L * tags.get(tag).hashCode() + value.hashCode()) * 0x9E3779B97F4A7C15L;
        }
      }
      return hash;
    }

    private static boolean sameAttributes(Row one, Row other) {
      List<String> names = one.shape().attributes();
      if (!names.equals(other.shape().attributes())
          || !one.shape().tags().equals(other.shape().tags())) {
        return false;
      }
      for (int label = one.shape().tags().size() + names.size() - 1; label >= 0; label--) {
        if (!Objects.equals(one.label(label), other.label(label))) {
          return false;
        }
      }
      return true;
    }
  }
}
