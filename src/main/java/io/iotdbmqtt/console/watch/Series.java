package io.iotdbmqtt.console.watch;

import com.google.common.collect.Lists;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.iotdb.Connection;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One series, named as in a {@link RowView}. The names come from a browser, so each is quoted anew
 * and none can change the query around it.
 */
@API(status = API.Status.INTERNAL)
public record Series(
    @Nullable String database,
    String target,
    @Nullable Map<String, @Nullable String> tags,
    String field) {
  private static final int MAX_VALUES = 500;

  /** A stored point. */
  @API(status = API.Status.INTERNAL)
  public record Value(long millis, String text) {}

  public Series {
    Objects.requireNonNull(target, "target is missing");
    Objects.requireNonNull(field, "field is missing");
  }

  /** The latest values, oldest first. */
  public List<Value> latest(IoTDB iotdb) throws IoTDBException {
    String timeColumn =
        database == null ? "time" : Connection.quoted(iotdb.timeColumn(database, target));
    String sql =
        (database == null ? inTree() : inTable(timeColumn))
            + " ORDER BY "
            + timeColumn
            + " DESC LIMIT "
            + MAX_VALUES;
    List<Value> values = new ArrayList<>();
    for (List<@Nullable Object> row : iotdb.query(sql, database, MAX_VALUES).rows()) {
      if (row.size() == 2 && row.get(0) instanceof Long time && row.get(1) != null) {
        String text = RowView.brief(String.valueOf(row.get(1)));
        values.add(new Value(iotdb.lastKnownPrecision().toMillis(time), text));
      }
    }
    return Lists.reverse(values);
  }

  private String inTree() {
    String device =
        Names.nodes(target).stream().skip(1).map(Series::node).collect(Collectors.joining("."));
    return "SELECT " + node(Names.writtenNode(field)) + " FROM root." + device;
  }

  /** A plain name is quoted too, because it may be a keyword. */
  private static String node(String name) {
    return name.startsWith("`") ? name : "`" + name + "`";
  }

  private String inTable(String timeColumn) {
    StringBuilder sql =
        new StringBuilder(
            "SELECT %3$s, %1$s FROM %2$s WHERE %1$s IS NOT NULL"
                .formatted(Connection.quoted(field), Connection.quoted(target), timeColumn));
    if (tags != null) {
      tags.forEach(
          (name, value) ->
              sql.append(" AND ")
                  .append(Connection.quoted(name))
                  .append(value == null ? " IS NULL" : " = '" + value.replace("'", "''") + "'"));
    }
    return sql.toString();
  }
}
