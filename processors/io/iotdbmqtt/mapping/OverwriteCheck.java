package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/**
 * Finds the records of one message that would overwrite each other in IoTDB, because they have one
 * series and one time. The later value is stored, and a refusal tells of the earlier. Rows whose
 * times only grow cost one comparison each.
 */
final class OverwriteCheck {
  /** Where a record's time comes from. */
  enum TimeSource {
    RECEIVE_TIME,
    /** The message around the record. */
    SHARED,
    OWN
  }

  /** A device, or a table with the values of its tags, at one time. */
  private record Slot(String database, String target, List<String> tags, long time) {}

  private record Point(Row row, int field) {}

  private final RowCollector rows;
  private final TimeUnit precision;
  private final Map<Slot, Row> firstRows = new HashMap<>();
  private final Map<Slot, Map<String, Point>> crowded = new HashMap<>();
  private int seen;
  private long latest = Long.MIN_VALUE;
  private boolean timesGrow = true;
  private boolean tookPoints;

  OverwriteCheck(RowCollector rows, TimeUnit precision) {
    this.rows = rows;
    this.precision = precision;
  }

  /** To be called after each record, from the one that gives the message's second row. */
  void checkNewRow(TimeSource source) {
    List<Row> added = rows.added();
    for (; seen < added.size(); seen++) {
      Row row = added.get(seen);
      if (timesGrow && row.timeIn(precision) > latest) {
        latest = row.timeIn(precision);
        continue;
      }
      if (timesGrow) {
        timesGrow = false;
        added.subList(0, seen).forEach(earlier -> firstRows.put(slotOf(earlier), earlier));
      }
      Slot slot = slotOf(row);
      Row first = firstRows.putIfAbsent(slot, row);
      if (first != null) {
        compare(row, crowded.computeIfAbsent(slot, same -> pointsOf(first)), source);
      }
    }
  }

  void finish() {
    if (tookPoints) {
      rows.dropEmptyRows();
    }
  }

  private void compare(Row row, Map<String, Point> earlier, TimeSource source) {
    boolean refused = false;
    Row blank = null;
    for (int field = 0; field < row.shape().fields().size(); field++) {
      String name = row.shape().fields().get(field);
      Point old = row.type(field) == null ? null : earlier.put(name, new Point(row, field));
      if (old == null) {
        continue;
      }
      // Equal values that no time of their own tells apart were still two samples.
      boolean sample = source != TimeSource.OWN && old.row().shape().equals(row.shape());
      if (!refused
          && (sample || !Objects.deepEquals(old.row().valueAt(old.field()), row.valueAt(field)))) {
        refused = true;
        rows.refuse(reason(old, row, source));
      }
      if (refused) {
        blank =
            blank != null && blank.shape() == old.row().shape()
                ? blank
                : old.row().withoutFields(old.row().shape());
        old.row().copyField(old.field(), blank, old.field());
        tookPoints = true;
      }
    }
  }

  private String reason(Point old, Row row, TimeSource source) {
    if (source == TimeSource.RECEIVE_TIME) {
      return "it has no time, so it overwrites an earlier record; see the options time and interval";
    }
    String loss =
        "overwrites the value %s of %s"
            .formatted(
                Names.cite(old.row().textAt(old.field())),
                Names.cite(old.row().shape().fields().get(old.field())));
    if (old.row().timeIn(TimeUnit.NANOSECONDS) != row.timeIn(TimeUnit.NANOSECONDS)) {
      return "it %s, because IoTDB keeps whole %s; the interval between them needs a finer timestamp_precision there"
          .formatted(loss, precision.name().toLowerCase(Locale.ROOT));
    }
    return "it has the time of an earlier record, and "
        + loss
        + "; for samples at a fixed rate, see the option interval";
  }

  private Slot slotOf(Row row) {
    Shape shape = row.shape();
    List<String> tags = List.of();
    if (!shape.tags().isEmpty()) {
      String[] pairs = new String[shape.tags().size()];
      Arrays.setAll(pairs, tag -> shape.tags().get(tag) + '\0' + row.label(tag));
      tags = Arrays.asList(pairs);
    }
    return new Slot(shape.database(), shape.target(), tags, row.timeIn(precision));
  }

  private static Map<String, Point> pointsOf(Row row) {
    Map<String, Point> points = new HashMap<>();
    for (int field = 0; field < row.shape().fields().size(); field++) {
      if (row.type(field) != null) {
        points.put(row.shape().fields().get(field), new Point(row, field));
      }
    }
    return points;
  }
}
