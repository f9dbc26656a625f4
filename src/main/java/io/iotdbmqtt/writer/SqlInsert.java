package io.iotdbmqtt.writer;

import static io.iotdbmqtt.iotdb.Connection.quoted;

import io.iotdbmqtt.iotdb.Connection;
import io.iotdbmqtt.iotdb.ErrorWording;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.iotdb.ServerRelease;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/**
 * Sends a table's tablets as SQL, which is slower. IoTDB 2.0.1 takes a tablet's table for a path of
 * the tree model: it stores {@code cpu-load} as {@code root.oad} without a word, and asks every
 * user but root for a privilege that cannot be granted. Its SQL has neither fault, and applies the
 * table model's own rules to the same user.
 */
final class SqlInsert {
  private static final int MAX_COLUMNS = 100_000;

  private static final Duration SCHEMA_LIFE = Duration.ofSeconds(1);
  private static final Pattern PLAIN_NAME =
      Pattern.compile("(?!time(stamp)?$)[a-z_\\u2E80-\\u9FFF][a-z0-9_\\u2E80-\\u9FFF]*");

  private record Column(String name, String type, String category) {
    String definition() {
      return quoted(name) + " " + type + " " + category;
    }
  }

  /** A table as DESCRIBE has shown it. */
  private record Schema(Shape table, Map<String, Column> columns, long readAt) {
    boolean serves(Shape shape) {
      return table.database().equals(shape.database())
          && table.target().equals(shape.target())
          && System.nanoTime() - readAt < SCHEMA_LIFE.toNanos();
    }

    String timeColumn() {
      return columns.values().stream()
          .filter(column -> column.category.equals("TIME"))
          .map(Column::name)
          .findFirst()
          .orElse("time");
    }
  }

  private final Connection connection;
  private @Nullable Schema last;

  SqlInsert(Connection connection) {
    this.connection = connection;
  }

  static boolean isNeededFor(String table, ServerRelease release) {
    return !release.takesTabletsOfAnyTableName() && !PLAIN_NAME.matcher(table).matches();
  }

  /** Creates the table and its columns as a tablet would, in the session's database. */
  void run(Tablet tablet) throws IoTDBException {
    Schema known = last;
    last = null;
    if (known != null && known.serves(tablet.shape)) {
      try {
        insert(tablet, known);
        return;
      } catch (IoTDBException maybeChanged) {
        if (maybeChanged.isPassing()) {
          throw maybeChanged;
        }
      }
    }
    String table = quoted(tablet.shape.target());
    Map<String, Column> columns = describeOrCreate(connection, table, columnsOf(tablet.columns()));
    insert(tablet, new Schema(tablet.shape, columns, System.nanoTime()));
  }

  private void insert(Tablet tablet, Schema schema) throws IoTDBException {
    String table = quoted(tablet.shape.target());
    List<Column> columns = columnsOf(tablet.columns());
    Map<String, Column> existing = schema.columns;
    List<String> mismatches = new ArrayList<>();
    for (Column column : columns) {
      Column found = existing.get(column.name);
      if (found == null) {
        connection.execute(
            "ALTER TABLE " + table + " ADD COLUMN IF NOT EXISTS " + column.definition());
        existing.put(column.name, column);
      } else if (!found.category.equals(column.category)) {
        mismatches.add("The column " + column.name + " has the category " + found.category);
      } else if (!found.type.equals(column.type)) {
        mismatches.add(ErrorWording.columnMismatch(column.name, column.type, found.type));
      }
    }
    if (!mismatches.isEmpty()) {
      throw new IoTDBException(Kind.SCHEMA, String.join(", ", mismatches));
    }
    String names = columns.stream().map(it -> quoted(it.name)).collect(Collectors.joining(","));
    connection.execute(
        "INSERT INTO "
            + table
            + " ("
            + quoted(schema.timeColumn())
            + ","
            + names
            + ") VALUES "
            + values(tablet));
    last = schema;
  }

  private static List<Column> columnsOf(TabletColumns sent) {
    List<Column> columns = new ArrayList<>();
    sent.tags().forEach(name -> columns.add(new Column(name, "STRING", "TAG")));
    sent.attributes().forEach(name -> columns.add(new Column(name, "STRING", "ATTRIBUTE")));
    for (int i = 0; i < sent.fields().size(); i++) {
      columns.add(new Column(sent.fields().get(i), sent.types().get(i).name(), "FIELD"));
    }
    return columns;
  }

  private static Map<String, Column> describeOrCreate(
      Connection connection, String table, List<Column> columns) throws IoTDBException {
    try {
      return describe(connection, table);
    } catch (IoTDBException missing) {
      if (missing.isPassing()) {
        throw missing;
      }
      String all = columns.stream().map(Column::definition).collect(Collectors.joining(","));
      connection.execute("CREATE TABLE IF NOT EXISTS " + table + " (" + all + ")");
      return describe(connection, table);
    }
  }

  private static Map<String, Column> describe(Connection connection, String table)
      throws IoTDBException {
    Map<String, Column> columns = new HashMap<>();
    for (List<@Nullable Object> row : connection.execute("DESCRIBE " + table).take(MAX_COLUMNS)) {
      String name = String.valueOf(row.get(0));
      columns.put(name, new Column(name, String.valueOf(row.get(1)), String.valueOf(row.get(2))));
    }
    return columns;
  }

  private static String values(Tablet tablet) {
    int[] fields = tablet.fields();
    StringJoiner rows = new StringJoiner(",");
    for (RowOrder.Device device : RowOrder.of(tablet)) {
      for (int index = 0; index < device.entries().size(); index++) {
        Tablet.Entry entry = device.entries().get(index);
        StringJoiner row = new StringJoiner(",", "(", ")").add(Long.toString(entry.time()));
        for (int label = 0; label < device.labels().length; label++) {
          String value = device.labels()[label];
          row.add(value != null && device.sends(label, index) ? text(value) : "null");
        }
        for (int field : fields) {
          row.add(literal(entry.row(), field));
        }
        rows.add(row.toString());
      }
    }
    return rows.toString();
  }

  private static String literal(Row row, int field) {
    TSDataType type = row.type(field);
    if (type == null) {
      return "null";
    }
    return switch (type) {
      case TEXT, STRING, DATE -> text(row.textAt(field));
      case BLOB -> "X'" + HexFormat.of().formatHex(row.blobAt(field)) + "'";
      case FLOAT, DOUBLE ->
          Double.isFinite(row.doubleAt(field))
              ? Double.toString(row.doubleAt(field))
              : text(Double.toString(row.doubleAt(field)));
      default -> String.valueOf(row.valueAt(field));
    };
  }

  private static String text(String value) {
    return "'" + value.replace("'", "''") + "'";
  }
}
