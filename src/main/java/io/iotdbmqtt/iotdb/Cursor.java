package io.iotdbmqtt.iotdb;

import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.List;
import org.apache.iotdb.isession.SessionDataSet;
import org.apache.iotdb.rpc.IoTDBConnectionException;
import org.apache.iotdb.rpc.StatementExecutionException;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a query, fetched as they are read. It ends at its last row or with its connection.
 */
@API(status = API.Status.INTERNAL)
public final class Cursor {
  private final SessionDataSet.@Nullable DataIterator rows;
  private final List<String> columns;
  private final List<String> types;
  private final boolean startsWithTime;

  Cursor(@Nullable SessionDataSet result, boolean startsWithTime) {
    rows = result == null ? null : result.iterator();
    columns = result == null ? List.of() : result.getColumnNames();
    types = result == null ? List.of() : result.getColumnTypes();
    this.startsWithTime = startsWithTime;
  }

  public List<String> columns() {
    return columns;
  }

  /** Whether the column's values are times: each a Long in IoTDB's precision. */
  public boolean isTime(int column) {
    return (column == 0 && startsWithTime) || types.get(column).equals("TIMESTAMP");
  }

  /** The next row, of nulls, Booleans, Numbers and Strings; null after the last. */
  public @Nullable List<@Nullable Object> next() throws IoTDBException {
    try {
      if (rows == null || !rows.next()) {
        return null;
      }
      List<@Nullable Object> row = new ArrayList<>(columns.size());
      for (int column = 0; column < columns.size(); column++) {
        if (rows.isNull(column + 1)) {
          row.add(null);
        } else {
          row.add(isTime(column) ? rows.getLong(column + 1) : rows.getObject(column + 1));
        }
      }
      return row;
    } catch (StatementExecutionException e) {
      throw new IoTDBException(Kind.CONTENT, Text.cause(e));
    } catch (IoTDBConnectionException e) {
      throw new IoTDBException(Kind.CONNECTION, Text.cause(e));
    }
  }

  /** The rows that are left, up to a limit. */
  public List<List<@Nullable Object>> take(int limit) throws IoTDBException {
    List<List<@Nullable Object>> taken = new ArrayList<>();
    while (taken.size() < limit) {
      List<@Nullable Object> row = next();
      if (row == null) {
        break;
      }
      taken.add(row);
    }
    return taken;
  }
}
