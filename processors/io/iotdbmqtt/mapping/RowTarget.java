package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.rows.Model;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Says where a record's row goes. */
interface RowTarget {
  static RowTarget of(MappingOptions options, ReferenceParser references) {
    OptionText device = new OptionText("device", options.getDevice());
    OptionText table = new OptionText("table", options.getTable());
    if (table.isSet()) {
      if (device.isSet()) {
        throw device.bad("it is for the tree model, and cannot stand beside the option table");
      }
      return new TableTarget(options, references);
    }
    new OptionText("database", options.getDatabase()).needs(table);
    new OptionText("tags", options.getTags()).needs(table);
    new OptionText("attributes", options.getAttributes()).needs(table);
    return new TreeTarget(device.orElse("root.mqtt.{levels}"), references);
  }

  Model model();

  Place placeOf(RecordContext record);

  /**
   * A device or a row of a table, with every name as the message has it.
   *
   * @param labels the values of the tags, then of the attributes
   */
  record Place(Columns columns, List<String> labels) {
    /** Further down the tree. A table has no levels, and takes them as the tags level1, level2. */
    Place withLevels(List<String> levels) {
      if (levels.isEmpty()) {
        return this;
      }
      List<String> path = new ArrayList<>(columns.path());
      List<String> tags = new ArrayList<>(columns.tags());
      List<String> values = new ArrayList<>(labels);
      for (int i = 0; i < levels.size(); i++) {
        if (columns.model() == Model.TREE) {
          path.add(levels.get(i));
        } else {
          values.add(tags.size(), Names.wellFormed(levels.get(i)));
          tags.add("level" + (i + 1));
        }
      }
      return new Place(new Columns(columns.model(), path, tags, columns.attributes()), values);
    }
  }

  /**
   * All that decides a layout, but for the fields.
   *
   * @param path the nodes under root, or the database and the table
   */
  record Columns(Model model, List<String> path, List<String> tags, List<String> attributes) {
    /** One cache, and so one bound, for all mappings. */
    private static final Layouts<Key> LAYOUTS = new Layouts<>(Key::length);

    Layout with(List<String> fields) {
      return LAYOUTS.get(new Key(this, fields), key -> layOut(key.fields()));
    }

    private Layout layOut(List<String> fields) {
      if (model == Model.TABLE) {
        return Layout.table(path.get(0), path.get(1), tags, attributes, fields);
      }
      String device = path.stream().map(Names::node).collect(Collectors.joining(".", "root.", ""));
      return Layout.tree(device, fields, Names::node);
    }

    private record Key(Columns columns, List<String> fields) {
      /** What a short name costs beyond its characters, in characters. */
      private static final int OVERHEAD = 8;

      int length() {
        return length(columns.path)
            + length(columns.tags)
            + length(columns.attributes)
            + length(fields);
      }

      private static int length(List<String> names) {
        return names.stream().mapToInt(name -> OVERHEAD + name.length()).sum();
      }
    }
  }
}
