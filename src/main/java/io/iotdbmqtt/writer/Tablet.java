package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/** Rows of one shape whose fields agree in type, in the order of their arrival. */
final class Tablet {
  /** A row, its time in IoTDB's precision, and the write to tell if it is refused. */
  record Entry(Row row, long time, PendingWrite write) {}

  final Shape shape;
  final WriteOptions options;
  final TimeUnit precision;
  private final List<Entry> entries = new ArrayList<>(4);

  /** Null for a field that is not sent. */
  private final @Nullable TSDataType[] types;

  private long bytes;
  private @Nullable String area;
  private @Nullable TabletColumns columns;
  private TabletCodec.@Nullable Encoded encoded;

  Tablet(Shape shape, WriteOptions options, TimeUnit precision) {
    this.shape = shape;
    this.options = options;
    this.precision = precision;
    types = new TSDataType[shape.fields().size()];
  }

  /** Such a row can still set attributes. */
  static boolean hasNoPoints(Row row) {
    for (int field = 0; field < row.shape().fields().size(); field++) {
      if (row.type(field) != null) {
        return false;
      }
    }
    return true;
  }

  boolean accepts(Row row) {
    for (int field = 0; field < types.length; field++) {
      TSDataType type = row.type(field);
      if (type != types[field] && type != null && types[field] != null) {
        return false;
      }
    }
    return true;
  }

  /** For a row that it {@link #accepts}, and only until the tablet is first sent. */
  void add(Entry entry, long size) {
    for (int field = 0; field < types.length; field++) {
      if (types[field] == null) {
        types[field] = entry.row.type(field);
      }
    }
    entries.add(entry);
    bytes += size;
  }

  String area() {
    if (area == null) {
      area = FlushStatement.areaOf(shape);
    }
    return area;
  }

  /** It belongs to no write, so keeping it keeps no message in memory. */
  Tablet lastRowAlone() {
    Entry last = entries.get(entries.size() - 1);
    return withRows(List.of(new Entry(last.row, last.time, new PendingWrite(List.of(), options))));
  }

  List<Entry> entries() {
    return entries;
  }

  int size() {
    return entries.size();
  }

  long bytes() {
    return bytes;
  }

  @Nullable TSDataType type(int field) {
    return types[field];
  }

  /** The fields that are sent, by their places in the shape. */
  int[] fields() {
    int[] fields = new int[types.length];
    int count = 0;
    for (int field = 0; field < types.length; field++) {
      if (types[field] != null) {
        fields[count++] = field;
      }
    }
    return count == fields.length ? fields : Arrays.copyOf(fields, count);
  }

  TabletColumns columns() {
    if (columns == null) {
      List<TSDataType> sent = new ArrayList<>(types.length);
      for (TSDataType type : types) {
        if (type != null) {
          sent.add(type);
        }
      }
      List<String> names =
          sent.size() == types.length
              ? shape.fields()
              : IntStream.of(fields()).mapToObj(shape.fields()::get).toList();
      columns = new TabletColumns(shape.tags(), shape.attributes(), names, sent);
    }
    return columns;
  }

  /** Made once, for IoTDB and the redo log alike. */
  TabletCodec.Encoded encoded() {
    if (encoded == null) {
      encoded = TabletCodec.encode(this);
    }
    return encoded;
  }

  /** Whether each row has a point in each field that is sent. */
  boolean isDense() {
    return IntStream.of(fields())
        .allMatch(field -> entries.stream().allMatch(entry -> entry.row.type(field) != null));
  }

  Tablet withRows(List<Entry> some) {
    return copy(some, field -> types[field] != null, options);
  }

  /** Some of the fields, and the rows that have a point in any of them. */
  Tablet withFields(List<Integer> some) {
    List<Entry> having =
        entries.stream()
            .filter(
                entry ->
                    hasNoPoints(entry.row)
                        || some.stream().anyMatch(field -> entry.row.type(field) != null))
            .toList();
    return copy(having, some::contains, options);
  }

  Tablet withOtherAlignment() {
    return copy(
        entries,
        field -> types[field] != null,
        new WriteOptions(options.user(), !options.aligned()));
  }

  void refuse(Supplier<String> reason) {
    PendingWrite told = null;
    for (Entry entry : entries) {
      if (entry.write != told) {
        told = entry.write;
        told.refuse(reason);
      }
    }
  }

  private Tablet copy(List<Entry> rows, IntPredicate sent, WriteOptions otherOptions) {
    Tablet copy = new Tablet(shape, otherOptions, precision);
    rows.forEach(entry -> copy.add(entry, PendingWrite.sizeOf(entry.row)));
    for (int field = 0; field < types.length; field++) {
      if (!sent.test(field)) {
        copy.types[field] = null;
      }
    }
    return copy;
  }
}
