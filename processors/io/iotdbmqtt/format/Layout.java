package io.iotdbmqtt.format;

import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The columns of a row as a payload names them, which a format fills by their places. It refuses
 * the fields whose names IoTDB cannot take, and merges those that end up with one name. Making one
 * is slow, so keep it in a {@link Layouts}.
 */
@API(status = API.Status.INTERNAL)
public final class Layout {
  public static final int MAX_COLUMNS = 10_000;

  /** Devices of one kind share their list of names. */
  private static final Interner<List<String>> NAME_LISTS = Interners.newWeakInterner();

  private final Shape written;
  private final Shape stored;
  private final @Nullable FieldNames irregular;
  private final boolean sharesFields;

  private Layout(
      Shape written, Shape stored, @Nullable FieldNames irregular, boolean sharesFields) {
    this.written = written;
    this.stored = stored;
    this.irregular = irregular;
    this.sharesFields = sharesFields;
  }

  /**
   * @param device a path that is quoted already
   * @param quoting {@link Names#node} or {@link Names#writtenNode}
   */
  public static Layout tree(
      String device, List<String> measurements, UnaryOperator<String> quoting) {
    checkWidth(measurements.size());
    return of(new FieldNames(measurements, quoting, List.of()), names -> Shape.tree(device, names));
  }

  /** All names are as the payload has them. */
  public static Layout table(
      String database,
      String table,
      List<String> tags,
      List<String> attributes,
      List<String> fields) {
    checkWidth(tags.size() + attributes.size() + fields.size());
    String databaseName = Names.database(database);
    String tableName = Names.column(table);
    List<String> tagNames = tags.stream().map(Names::column).toList();
    List<String> attributeNames = attributes.stream().map(Names::column).toList();
    List<String> labels = new ArrayList<>(tagNames);
    labels.addAll(attributeNames);
    return of(
        new FieldNames(fields, Names::column, labels),
        names -> Shape.table(databaseName, tableName, tagNames, attributeNames, names));
  }

  /** Refuses a row with more than {@link #MAX_COLUMNS}. */
  public static void checkWidth(int columns) {
    if (columns > MAX_COLUMNS) {
      throw new RefusedException("a row has more than " + MAX_COLUMNS + " columns");
    }
  }

  private static Layout of(FieldNames names, Function<List<String>, Shape> shapes) {
    List<String> fields = names.stored();
    Shape stored = shapes.apply(NAME_LISTS.intern(fields));
    return names.areAllStored()
        ? new Layout(stored, stored, null, stored.fields() != fields)
        : new Layout(shapes.apply(names.written()), stored, names, false);
  }

  /** About how many names this layout alone keeps in memory. */
  int ownNames() {
    return stored.tags().size() + stored.attributes().size() + (sharesFields ? 0 : width());
  }

  /** The number of fields, as the payload has them. */
  public int width() {
    return written.fields().size();
  }

  /** The name by which a reason cites a field. */
  public String fieldName(int field) {
    return written.fields().get(field);
  }

  /** A row to fill, and then to hand to {@link #add}. */
  public Row newRow(Time time) {
    return time.newRow(written);
  }

  public void add(Row row, RowCollector rows) {
    rows.add(irregular == null ? row : irregular.merge(row, stored, rows));
  }
}
