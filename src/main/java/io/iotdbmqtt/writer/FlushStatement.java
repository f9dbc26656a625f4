package io.iotdbmqtt.writer;

import io.iotdbmqtt.iotdb.Connection;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Shape;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Has IoTDB put the databases that were written to on disk, and leaves the others alone. A row does
 * not name its database in the tree model, so rows are traced by area: the first level under root
 * there, and the database in the table model.
 */
final class FlushStatement {
  static final String EVERYWHERE = "";
  private static final int MAX_DATABASES = 10_000;

  private FlushStatement() {}

  static String areaOf(Shape shape) {
    if (shape.model() == Model.TABLE) {
      return shape.database();
    }
    int end = shape.target().indexOf('.', "root.".length());
    return end < 0 ? shape.target() : shape.target().substring(0, end);
  }

  static Set<String> areasOf(List<Tablet> tablets) {
    Set<String> areas = new HashSet<>();
    tablets.forEach(tablet -> areas.add(tablet.area()));
    return areas;
  }

  /** Flushes every database if those of the areas cannot all be named, as when one was dropped. */
  static void run(Connection connection, Model model, Set<String> areas) throws IoTDBException {
    try {
      Set<String> databases = databases(connection, model, areas);
      if (!databases.isEmpty()) {
        connection.execute("FLUSH " + String.join(", ", databases));
        return;
      }
    } catch (IoTDBException e) {
      if (e.isPassing()) {
        throw e;
      }
    }
    connection.execute("FLUSH");
  }

  private static Set<String> databases(Connection connection, Model model, Set<String> areas)
      throws IoTDBException {
    Set<String> databases = new TreeSet<>();
    if (areas.contains(EVERYWHERE) || !connection.release().flushesNamedDatabasesFully()) {
      return databases;
    }
    if (model == Model.TABLE) {
      areas.forEach(area -> databases.add(Connection.quoted(area)));
      return databases;
    }
    List<String> all =
        connection.execute("SHOW DATABASES").take(MAX_DATABASES).stream()
            .map(row -> String.valueOf(row.get(0)))
            .toList();
    for (String area : areas) {
      List<String> within = all.stream().filter(it -> bare(it).startsWith(bare(area))).toList();
      if (within.isEmpty() || all.size() == MAX_DATABASES) {
        return Set.of();
      }
      databases.addAll(within);
    }
    return databases;
  }

  private static String bare(String path) {
    return path.replace("`", "") + ".";
  }
}
