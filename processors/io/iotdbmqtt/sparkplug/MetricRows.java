package io.iotdbmqtt.sparkplug;

import com.google.common.collect.Lists;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.format.TimeReader;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.sparkplug.MetricFlattener.Point;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Makes the rows of a node or device: one for each time that its points have. */
final class MetricRows {
  /** The underscore keeps it apart from a metric named "online". */
  private static final List<String> ONLINE = List.of("_online");

  private static final List<String> TAGS = List.of("group_id", "edge_node_id", "device_id");

  /** March 1973 in seconds. Each finer unit starts at a thousand times the one before. */
  private static final long FIRST_SECOND = 100_000_000L;

  private record Key(NodeOrDevice source, List<String> names) {
    int length() {
      return source.id().length() + names.stream().mapToInt(name -> 32 + 2 * name.length()).sum();
    }
  }

  /** The path above the groups, or the database of the table. */
  private final String root;

  private final @Nullable String table;
  private final boolean numbersAsDouble;
  private final Layouts<Key> layouts = new Layouts<>(Key::length);

  MetricRows(SparkplugEndpoint options) {
    table = options.getTable();
    root = table == null ? Names.path(options.getPath()) : options.getPath();
    numbersAsDouble = options.isNumbersAsDouble();
  }

  /** Whether the time is before 1973 in every unit, as that of a clock which was never set. */
  static boolean isFromUnsetClock(long timestamp) {
    return timestamp > 0 && timestamp < FIRST_SECOND;
  }

  /** At the receive time: a death is written when its node connects, so its own time is no use. */
  void addOnline(NodeOrDevice source, boolean online, Payload payload, RowCollector rows) {
    Layout layout = layout(source, ONLINE);
    Row row = newRow(layout, source, payload.receiveTime());
    row.setBoolean(0, online);
    layout.add(row, rows);
  }

  void addPoints(NodeOrDevice source, List<Point> points, Payload payload, RowCollector rows) {
    Map<Long, List<Point>> byTime = new LinkedHashMap<>();
    for (Point point : points) {
      byTime.computeIfAbsent(point.timestamp(), first -> new ArrayList<>()).add(point);
    }
    byTime.forEach(
        (timestamp, group) -> {
          try {
            Time time =
                timestamp == MetricFlattener.NO_TIME
                    ? payload.receiveTime()
                    : new TimeReader(ZoneOffset.UTC, unitOf(timestamp)).of(timestamp);
            Lists.partition(group, Layout.MAX_COLUMNS - TAGS.size())
                .forEach(part -> addRow(source, time, part, rows));
          } catch (RefusedException e) {
            rows.refuse(group.get(0).name(), e);
          }
        });
  }

  /** The specification says milliseconds, but some nodes write another unit. */
  private static TimeUnit unitOf(long timestamp) {
    if (timestamp >= FIRST_SECOND * 1_000_000_000L) {
      return TimeUnit.NANOSECONDS;
    }
    if (timestamp >= FIRST_SECOND * 1_000_000L) {
      return TimeUnit.MICROSECONDS;
    }
    return timestamp >= FIRST_SECOND && timestamp < FIRST_SECOND * 1000
        ? TimeUnit.SECONDS
        : TimeUnit.MILLISECONDS;
  }

  private void addRow(NodeOrDevice source, Time time, List<Point> points, RowCollector rows) {
    Layout layout = layout(source, points.stream().map(Point::name).toList());
    Row row = newRow(layout, source, time);
    for (int field = 0; field < points.size(); field++) {
      Point point = points.get(field);
      try {
        if (numbersAsDouble) {
          MetricValues.setNumbersAsDouble(row, field, point.metric(), point.type());
        } else {
          MetricValues.set(row, field, point.metric(), point.type());
        }
      } catch (RefusedException e) {
        rows.refuse(point.name(), e);
      }
    }
    layout.add(row, rows);
  }

  private Row newRow(Layout layout, NodeOrDevice source, Time time) {
    Row row = layout.newRow(time);
    if (table != null) {
      row.setLabel(0, source.group());
      row.setLabel(1, source.node());
      row.setLabel(2, source.isNode() ? null : source.device());
    }
    return row;
  }

  private Layout layout(NodeOrDevice source, List<String> names) {
    return layouts.get(
        new Key(source, names),
        key ->
            table == null
                ? Layout.tree(source.pathUnder(root), names, Names::node)
                : Layout.table(root, table, TAGS, List.of(), names));
  }
}
