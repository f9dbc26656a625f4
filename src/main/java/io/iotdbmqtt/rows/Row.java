package io.iotdbmqtt.rows;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.LocalDate;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The values of one {@link Shape} at one time. Numbers are held unboxed. A field's type is the one
 * that a new series gets; a writer fits the value into a series that exists already. A formatter
 * fills a row, and from then on it is only read.
 */
@API(status = API.Status.STABLE)
public final class Row {
  private static final @Nullable String[] NO_LABELS = {};
  private static final TSDataType[] TYPES = TSDataType.values();
  private static final int TYPE_BITS = 4;
  private static final int TYPE_MASK = (1 << TYPE_BITS) - 1;

  /** A double holds any decimal of so many digits exactly enough to give it back. */
  private static final MathContext SHORT_DECIMAL = new MathContext(15);

  private final Shape shape;
  private final long time;
  private final @Nullable TimeUnit timeUnit;
  private final @Nullable String[] labels;

  /** For each field, 0 or its type's ordinal plus 1. The upper bits count its trailing zeros. */
  private final byte[] types;

  private final long[] bits;
  private @Nullable Object @Nullable [] objects;

  /**
   * A row with no values yet.
   *
   * @param timeUnit null for a bare integer, which is read in IoTDB's precision
   */
  public Row(Shape shape, long time, @Nullable TimeUnit timeUnit) {
    this.shape = shape;
    this.time = time;
    this.timeUnit = timeUnit;
    int labelCount = shape.tags().size() + shape.attributes().size();
    labels = labelCount == 0 ? NO_LABELS : new String[labelCount];
    types = new byte[shape.fields().size()];
    bits = new long[types.length];
  }

  public Shape shape() {
    return shape;
  }

  /** The time as IoTDB stores it. One that fits no range comes back as it is, to be refused. */
  public long timeIn(TimeUnit precision) {
    return Times.inPrecision(time, timeUnit, precision);
  }

  /** Whether the time is a bare integer that was probably meant as seconds. */
  public boolean timeLooksLikeSeconds() {
    return timeUnit == null && Times.looksLikeSeconds(time);
  }

  /** Whether the row has no point. */
  public boolean isEmpty() {
    for (byte type : types) {
      if (type != 0) {
        return false;
      }
    }
    return true;
  }

  /** A row with this one's time and labels, for a shape with the same tags and attributes. */
  public Row withoutFields(Shape other) {
    Row row = new Row(other, time, timeUnit);
    System.arraycopy(labels, 0, row.labels, 0, labels.length);
    return row;
  }

  public void copyField(int field, Row from, int fromField) {
    types[field] = from.types[fromField];
    bits[field] = from.bits[fromField];
    if (objects != null || from.objectAt(fromField) != null) {
      setObject(field, from.objectAt(fromField));
    }
  }

  /** Labels are the values of the tags, then of the attributes. */
  public void setLabel(int index, @Nullable String value) {
    labels[index] = value;
  }

  public @Nullable String label(int index) {
    return labels[index];
  }

  public void setBoolean(int field, boolean value) {
    setLong(field, TSDataType.BOOLEAN, value ? 1 : 0);
  }

  /** For INT32, INT64, TIMESTAMP, and DATE as the day of the epoch. */
  public void setLong(int field, TSDataType type, long value) {
    setType(field, type);
    bits[field] = value;
  }

  /** For DOUBLE and FLOAT. */
  public void setDouble(int field, TSDataType type, double value) {
    setLong(field, type, Double.doubleToRawLongBits(value));
  }

  /**
   * A DOUBLE that was written with at most 15 digits, and whose fraction ended in so many zeros. It
   * keeps the spelling of "2.50" with no String.
   */
  @API(status = API.Status.INTERNAL)
  public void setShortDecimal(int field, double value, int trailingZeros) {
    setDouble(field, TSDataType.DOUBLE, value);
    types[field] |= (byte) (trailingZeros << TYPE_BITS);
  }

  /** For TEXT and STRING. */
  public void setText(int field, TSDataType type, String value) {
    setType(field, type);
    setObject(field, value);
  }

  public void setBlob(int field, byte[] value) {
    setType(field, TSDataType.BLOB);
    setObject(field, value);
  }

  /** Keeps how a number or boolean was written ("007", "2.50"), in case its series holds text. */
  public void setSpelling(int field, String spelling) {
    setObject(field, spelling);
  }

  /** Null where the row has no point. */
  public @Nullable TSDataType type(int field) {
    int code = types[field] & TYPE_MASK;
    return code == 0 ? null : TYPES[code - 1];
  }

  public boolean booleanAt(int field) {
    return bits[field] != 0;
  }

  public long longAt(int field) {
    return bits[field];
  }

  public double doubleAt(int field) {
    return Double.longBitsToDouble(bits[field]);
  }

  public byte[] blobAt(int field) {
    return (byte[]) Objects.requireNonNull(objectAt(field));
  }

  /** A value of any type, as a text series would store it. */
  public String textAt(int field) {
    String written = spellingAt(field);
    if (written != null) {
      return written;
    }
    Object value = valueAt(field);
    if (value instanceof byte[] blob) {
      return "0x" + HexFormat.of().formatHex(blob);
    }
    if ((value instanceof Double || value instanceof Float) && Double.isFinite(doubleAt(field))) {
      return new BigDecimal(value.toString()).stripTrailingZeros().toPlainString();
    }
    return String.valueOf(value);
  }

  /** The value, boxed; null where the row has no point. */
  public @Nullable Object valueAt(int field) {
    TSDataType type = type(field);
    if (type == null) {
      return null;
    }
    return switch (type) {
      case BOOLEAN -> booleanAt(field);
      case INT32 -> Integer.valueOf((int) bits[field]);
      case INT64, TIMESTAMP -> Long.valueOf(bits[field]);
      case FLOAT -> Float.valueOf((float) doubleAt(field));
      case DOUBLE -> Double.valueOf(doubleAt(field));
      case DATE -> LocalDate.ofEpochDay(bits[field]);
      default -> objectAt(field);
    };
  }

  /** The points by name, for routes: {@code ${body[0].fields[temperature]}}. */
  public Map<String, Object> getFields() {
    Map<String, Object> fields = new LinkedHashMap<>();
    for (int field = 0; field < types.length; field++) {
      Object value = valueAt(field);
      if (value != null) {
        fields.put(shape.fields().get(field), value);
      }
    }
    return fields;
  }

  @Override
  public String toString() {
    return shape + " " + time + " " + getFields();
  }

  long time() {
    return time;
  }

  @Nullable TimeUnit timeUnit() {
    return timeUnit;
  }

  int labelCount() {
    return labels.length;
  }

  /** A text, or how a number or boolean was written. Null if that is the way it prints. */
  @Nullable String spellingAt(int field) {
    if (objectAt(field) instanceof String text) {
      return text;
    }
    int trailingZeros = Byte.toUnsignedInt(types[field]) >> TYPE_BITS;
    if (trailingZeros == 0) {
      return null;
    }
    BigDecimal number = new BigDecimal(doubleAt(field), SHORT_DECIMAL).stripTrailingZeros();
    return number.setScale(Math.max(0, number.scale()) + trailingZeros).toPlainString();
  }

  private void setType(int field, TSDataType type) {
    types[field] = (byte) (type.ordinal() + 1);
  }

  private void setObject(int field, @Nullable Object value) {
    if (objects == null) {
      objects = new Object[types.length];
    }
    objects[field] = value;
  }

  private @Nullable Object objectAt(int field) {
    return objects == null ? null : objects[field];
  }
}
