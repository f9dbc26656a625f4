package io.iotdbmqtt.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.apache.tsfile.enums.TSDataType;
import org.apache.tsfile.utils.DateUtils;

/**
 * Rows in the layouts of IoTDB's insert calls, written straight from the unboxed values. A tablet
 * is its times, then its values column by column, then for each column a flag and, if that is set,
 * a bitmap of the rows that have no value.
 */
final class TabletCodec {
  private static final int PLACEHOLDER_DATE = 1000_01_01;

  /**
   * The times and the values, one after the other.
   *
   * @param sentLength leaves out flags that are all unset, which would make IoTDB keep bitmaps
   */
  record Encoded(byte[] bytes, int length, int sentLength, int rows) {
    ByteBuffer times() {
      return ByteBuffer.wrap(bytes, 0, rows * Long.BYTES);
    }

    ByteBuffer values() {
      return ByteBuffer.wrap(bytes, rows * Long.BYTES, sentLength - rows * Long.BYTES);
    }
  }

  private TabletCodec() {}

  static Encoded encode(Tablet tablet) {
    List<RowOrder.Device> devices = RowOrder.of(tablet);
    int labelCount = tablet.columns().labelCount();
    int[] fields = tablet.fields();
    Row[] rows = new Row[tablet.size()];
    Output out = new Output((int) tablet.bytes() + labelCount + fields.length + Long.BYTES);
    int count = 0;
    for (RowOrder.Device device : devices) {
      for (Tablet.Entry entry : device.entries()) {
        rows[count++] = entry.row();
        out.room(Long.BYTES).putLong(entry.time());
      }
    }
    byte[][] gaps = new byte[labelCount + fields.length][];
    for (int label = 0; label < labelCount; label++) {
      int row = 0;
      for (RowOrder.Device device : devices) {
        String value = device.labels()[label];
        byte[] text = value == null ? new byte[0] : value.getBytes(UTF_8);
        for (int inDevice = 0; inDevice < device.entries().size(); inDevice++, row++) {
          if (device.sends(label, inDevice)) {
            out.putBytes(text);
          } else {
            putPlaceholder(out, TSDataType.STRING);
            markGap(gaps, label, row, rows.length);
          }
        }
      }
    }
    for (int column = 0; column < fields.length; column++) {
      int field = fields[column];
      TSDataType type = Objects.requireNonNull(tablet.type(field));
      for (int row = 0; row < rows.length; row++) {
        if (rows[row].type(field) == null) {
          putPlaceholder(out, type);
          markGap(gaps, labelCount + column, row, rows.length);
        } else {
          putValue(out, type, rows[row], field);
        }
      }
    }
    int valuesEnd = out.buffer.position();
    for (byte[] bitmap : gaps) {
      out.room(1).put((byte) (bitmap == null ? 0 : 1));
      if (bitmap != null) {
        out.room(bitmap.length).put(bitmap);
      }
    }
    int end = out.buffer.position();
    boolean dense = end == valuesEnd + gaps.length;
    return new Encoded(out.buffer.array(), end, dense ? valuesEnd : end, rows.length);
  }

  /** One row for {@code insertRecords}: the type and the value of each of the fields. */
  static ByteBuffer encodeRecord(Row row, int[] fields) {
    Output out = new Output(fields.length * (1 + Long.BYTES));
    for (int field : fields) {
      TSDataType type = Objects.requireNonNull(row.type(field));
      out.room(1).put(type.serialize());
      putValue(out, type, row, field);
    }
    return out.buffer.flip();
  }

  /** Reads what {@link #encode} wrote. The shape has just the fields that were sent. */
  static List<Row> decode(
      ByteBuf in, int count, Shape shape, List<TSDataType> types, TimeUnit precision) {
    int labelCount = shape.tags().size() + shape.attributes().size();
    List<Row> rows = new ArrayList<>(count);
    for (int row = 0; row < count; row++) {
      rows.add(new Row(shape, in.readLong(), precision));
    }
    ByteBuf values = in.duplicate();
    for (int column = 0; column < labelCount + types.size(); column++) {
      TSDataType type = column < labelCount ? TSDataType.STRING : types.get(column - labelCount);
      for (int row = 0; row < count; row++) {
        skipValue(in, type);
      }
    }
    for (int column = 0; column < labelCount + types.size(); column++) {
      TSDataType type = column < labelCount ? TSDataType.STRING : types.get(column - labelCount);
      ByteBuf gaps = in.readBoolean() ? in.readSlice(bitmapSize(count)) : null;
      for (int row = 0; row < count; row++) {
        if (gaps != null && (gaps.getByte(row / Byte.SIZE) & bit(row)) != 0) {
          skipValue(values, type);
        } else if (column < labelCount) {
          rows.get(row).setLabel(column, Wire.readText(values));
        } else {
          readValue(values, type, rows.get(row), column - labelCount);
        }
      }
    }
    return rows;
  }

  private static void putValue(Output out, TSDataType type, Row row, int field) {
    switch (type) {
      case DOUBLE, INT64, TIMESTAMP -> out.room(Long.BYTES).putLong(row.longAt(field));
      case FLOAT -> out.room(Float.BYTES).putFloat((float) row.doubleAt(field));
      case INT32 -> out.room(Integer.BYTES).putInt((int) row.longAt(field));
      case BOOLEAN -> out.room(1).put((byte) (row.booleanAt(field) ? 1 : 0));
      case DATE ->
          out.room(Integer.BYTES)
              .putInt(DateUtils.parseDateExpressionToInt(LocalDate.ofEpochDay(row.longAt(field))));
      case TEXT, STRING -> out.putBytes(row.textAt(field).getBytes(UTF_8));
      case BLOB -> out.putBytes(row.blobAt(field));
      default -> throw new IllegalArgumentException("No series has the type " + type);
    }
  }

  private static void putPlaceholder(Output out, TSDataType type) {
    switch (type) {
      case DOUBLE, INT64, TIMESTAMP -> out.room(Long.BYTES).putLong(0);
      case BOOLEAN -> out.room(1).put((byte) 0);
      case DATE -> out.room(Integer.BYTES).putInt(PLACEHOLDER_DATE);
      default -> out.room(Integer.BYTES).putInt(0);
    }
  }

  private static void readValue(ByteBuf in, TSDataType type, Row row, int field) {
    switch (type) {
      case DOUBLE -> row.setDouble(field, type, in.readDouble());
      case FLOAT -> row.setDouble(field, type, in.readFloat());
      case INT64, TIMESTAMP -> row.setLong(field, type, in.readLong());
      case INT32 -> row.setLong(field, type, in.readInt());
      case BOOLEAN -> row.setBoolean(field, in.readBoolean());
      case DATE ->
          row.setLong(field, type, DateUtils.parseIntToLocalDate(in.readInt()).toEpochDay());
      case BLOB -> row.setBlob(field, Wire.readBytes(in));
      default -> row.setText(field, type, Wire.readText(in));
    }
  }

  private static void skipValue(ByteBuf in, TSDataType type) {
    in.skipBytes(
        switch (type) {
          case DOUBLE, INT64, TIMESTAMP -> Long.BYTES;
          case FLOAT, INT32, DATE -> Integer.BYTES;
          case BOOLEAN -> 1;
          default -> in.readInt();
        });
  }

  private static void markGap(byte[][] gaps, int column, int row, int rows) {
    if (gaps[column] == null) {
      gaps[column] = new byte[bitmapSize(rows)];
    }
    gaps[column][row / Byte.SIZE] |= (byte) bit(row);
  }

  private static int bitmapSize(int rows) {
    return rows / Byte.SIZE + 1;
  }

  private static int bit(int row) {
    return 1 << (row % Byte.SIZE);
  }

  /** Grows where the estimate of a tablet's size falls short. */
  private static final class Output {
    private ByteBuffer buffer;

    Output(int capacity) {
      buffer = ByteBuffer.allocate(capacity);
    }

    ByteBuffer room(int bytes) {
      if (buffer.remaining() < bytes) {
        buffer = ByteBuffer.allocate(buffer.capacity() * 2 + bytes).put(buffer.flip());
      }
      return buffer;
    }

    void putBytes(byte[] bytes) {
      room(Integer.BYTES + bytes.length).putInt(bytes.length).put(bytes);
    }
  }
}
