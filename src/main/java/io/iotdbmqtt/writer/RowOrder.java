package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.writer.Tablet.Entry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Puts a tablet's rows in the order that IoTDB takes best: device by device, and each device's by
 * time. Rows of one time keep their order, so the later one wins.
 */
final class RowOrder {
  static final Comparator<Entry> BY_TIME = Comparator.comparingLong(Entry::time);

  /** One device's rows, with its tags and then the newest value of each attribute. */
  record Device(@Nullable String[] labels, int tagCount, List<Entry> entries) {
    /**
     * IoTDB reads a device's attributes from its first or its last row, by the kind of call. The
     * rows between have none, or one long attribute would be sent once for each of them.
     */
    boolean sends(int label, int row) {
      return labels[label] != null && (label < tagCount || row == 0 || row == entries.size() - 1);
    }
  }

  private RowOrder() {}

  /** The oldest row comes first of all, because IoTDB reports expired rows only at the start. */
  static List<Device> of(Tablet tablet) {
    int tagCount = tablet.shape.tags().size();
    int labelCount = tagCount + tablet.shape.attributes().size();
    if (labelCount == 0) {
      return List.of(new Device(new String[0], 0, sorted(tablet.entries())));
    }
    Map<List<@Nullable String>, Device> byTags = new HashMap<>();
    for (Entry entry : tablet.entries()) {
      Device device =
          byTags.computeIfAbsent(
              tags(entry.row()),
              tags ->
                  new Device(
                      Arrays.copyOf(tags.toArray(new String[0]), labelCount),
                      tagCount,
                      new ArrayList<>()));
      device.entries.add(entry);
      for (int label = tagCount; label < labelCount; label++) {
        if (entry.row().label(label) != null) {
          device.labels[label] = entry.row().label(label);
        }
      }
    }
    List<Device> devices = new ArrayList<>(byTags.values());
    devices.forEach(device -> device.entries.sort(BY_TIME));
    devices.sort(Comparator.comparingLong(device -> device.entries.get(0).time()));
    return devices;
  }

  static List<@Nullable String> tags(Row row) {
    @Nullable String[] tags = new String[row.shape().tags().size()];
    for (int tag = 0; tag < tags.length; tag++) {
      tags[tag] = row.label(tag);
    }
    return Arrays.asList(tags);
  }

  static List<Entry> sorted(List<Entry> entries) {
    for (int i = 1; i < entries.size(); i++) {
      if (entries.get(i).time() < entries.get(i - 1).time()) {
        return entries.stream().sorted(BY_TIME).toList();
      }
    }
    return entries;
  }
}
