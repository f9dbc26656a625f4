package io.iotdbmqtt.mapping;

import io.iotdbmqtt.rows.Model;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** A device path. It is cut into nodes before it is filled, so no text can change its form. */
final class TreeTarget implements RowTarget {
  private final List<BiConsumer<RecordContext, List<String>>> nodes = new ArrayList<>();

  TreeTarget(OptionText device, ReferenceParser references) {
    List<String> written = device.split(device.stripped(), '.');
    if (written.size() < 2 || !written.get(0).equalsIgnoreCase("root")) {
      throw device.bad("it must be a path like root.plant.{topic[1]}");
    }
    for (String node : written.subList(1, written.size())) {
      boolean braced = node.startsWith("{") && node.endsWith("}");
      IndexRange slice =
          braced ? IndexRange.parse(node.substring(1, node.length() - 1).strip()) : null;
      if (slice != null && slice.word().equals("levels")) {
        nodes.add((record, path) -> addLevels(slice.of(record.levels()), path));
      } else {
        TextTemplate name = new TextTemplate(device, unquoted(node), references);
        nodes.add((record, path) -> path.add(name.fill(record)));
      }
    }
  }

  @Override
  public Model model() {
    return Model.TREE;
  }

  @Override
  public Place placeOf(RecordContext record) {
    List<String> path = new ArrayList<>(nodes.size());
    for (int i = 0; i < nodes.size(); i++) {
      nodes.get(i).accept(record, path);
    }
    return new Place(new Columns(Model.TREE, path, List.of(), List.of()), List.of());
  }

  private static void addLevels(List<String> levels, List<String> path) {
    for (String level : levels) {
      if (!level.isEmpty()) {
        path.add(FieldFlattener.bounded(level));
      }
    }
  }

  private static String unquoted(String node) {
    boolean quoted = node.length() > 1 && node.startsWith("`") && node.endsWith("`");
    return quoted ? node.substring(1, node.length() - 1).replace("``", "`") : node;
  }
}
