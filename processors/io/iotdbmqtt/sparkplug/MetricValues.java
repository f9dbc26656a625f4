package io.iotdbmqtt.sparkplug;

import com.google.common.primitives.UnsignedLong;
import com.google.protobuf.ByteString;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import org.apache.tsfile.enums.TSDataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;
import org.jspecify.annotations.Nullable;

/** Puts a metric's value into a row, in the narrowest type that holds all of its Sparkplug type. */
final class MetricValues {
  private MetricValues() {}

  /** Of a metric that no birth defines. Unknown for an integer, whose sign is then in doubt. */
  static DataType evidentType(Metric metric) {
    return switch (metric.getValueCase()) {
      case FLOAT_VALUE -> DataType.Float;
      case DOUBLE_VALUE -> DataType.Double;
      case BOOLEAN_VALUE -> DataType.Boolean;
      case STRING_VALUE -> DataType.String;
      case DATASET_VALUE -> DataType.DataSet;
      default -> DataType.Unknown;
    };
  }

  /** The casts read a negative number whether or not its node has extended the sign. */
  static void set(Row row, int field, Metric metric, DataType type) {
    switch (type) {
      case Int8 -> row.setLong(field, TSDataType.INT32, (byte) integer(metric, type, 8));
      case Int16 -> row.setLong(field, TSDataType.INT32, (short) integer(metric, type, 16));
      case Int32 -> row.setLong(field, TSDataType.INT32, (int) integer(metric, type, 32));
      case UInt8 -> row.setLong(field, TSDataType.INT32, integer(metric, type, 8) & 0xff);
      case UInt16 -> row.setLong(field, TSDataType.INT32, integer(metric, type, 16) & 0xffff);
      case UInt32 -> row.setLong(field, TSDataType.INT64, integer(metric, type, 32) & 0xffffffffL);
      case Int64 -> row.setLong(field, TSDataType.INT64, integer(metric, type, 64));
      case UInt64 -> row.setLong(field, TSDataType.INT64, unsigned(metric, type));
      case DateTime -> row.setLong(field, TSDataType.TIMESTAMP, integer(metric, type, 64));
      case Float -> row.setDouble(field, TSDataType.FLOAT, real(metric, type));
      case Double -> row.setDouble(field, TSDataType.DOUBLE, real(metric, type));
      case Boolean -> {
        expect(metric.hasBooleanValue(), metric, type);
        row.setBoolean(field, metric.getBooleanValue());
      }
      case String, Text, UUID -> {
        expect(metric.hasStringValue(), metric, type);
        row.setText(field, TSDataType.TEXT, text(metric.getStringValueBytes()));
      }
      case Bytes -> {
        expect(metric.hasBytesValue(), metric, type);
        row.setBlob(field, metric.getBytesValue().toByteArray());
      }
      default -> throw new RefusedException("the Sparkplug type " + type + " is not stored");
    }
  }

  /** As {@link #set}, but every number becomes a DOUBLE. */
  static void setNumbersAsDouble(Row row, int field, Metric metric, DataType type) {
    if (type == DataType.UInt64 && metric.hasLongValue()) {
      double value = UnsignedLong.fromLongBits(metric.getLongValue()).doubleValue();
      row.setDouble(field, TSDataType.DOUBLE, value);
      return;
    }
    set(row, field, metric, type);
    TSDataType stored = row.type(field);
    if (stored == TSDataType.INT32 || stored == TSDataType.INT64) {
      row.setDouble(field, TSDataType.DOUBLE, (double) row.longAt(field));
    } else if (stored == TSDataType.FLOAT) {
      // By its decimal digits, so that 0.1 does not become 0.10000000149.
      String digits = Float.toString((float) row.doubleAt(field));
      row.setDouble(field, TSDataType.DOUBLE, Double.parseDouble(digits));
    }
  }

  /** The type of the series that {@link #set} makes; null if a metric of that type makes none. */
  static @Nullable TSDataType seriesType(DataType type) {
    return switch (MetricArrays.isArray(type) ? MetricArrays.elementType(type) : type) {
      case Int8, Int16, Int32, UInt8, UInt16 -> TSDataType.INT32;
      case UInt32, Int64, UInt64 -> TSDataType.INT64;
      case DateTime -> TSDataType.TIMESTAMP;
      case Float -> TSDataType.FLOAT;
      case Double -> TSDataType.DOUBLE;
      case Boolean -> TSDataType.BOOLEAN;
      case String, Text, UUID -> TSDataType.TEXT;
      case Bytes -> TSDataType.BLOB;
      default -> null;
    };
  }

  static String text(ByteString bytes) {
    if (!bytes.isValidUtf8()) {
      throw new RefusedException("the text is not valid UTF-8");
    }
    return bytes.toStringUtf8();
  }

  static void expect(boolean matches, Metric metric, DataType type) {
    if (!matches) {
      throw new RefusedException("its " + metric.getValueCase() + " is no value of type " + type);
    }
  }

  /** From either field. It must fit the width, with or without a sign. */
  private static long integer(Metric metric, DataType type, int bits) {
    expect(metric.hasIntValue() || metric.hasLongValue(), metric, type);
    long value = metric.hasIntValue() ? metric.getIntValue() : metric.getLongValue();
    if (bits < Long.SIZE && (value < -(1L << (bits - 1)) || value >= 1L << bits)) {
      throw new RefusedException(value + " does not fit " + type);
    }
    return value;
  }

  private static long unsigned(Metric metric, DataType type) {
    long value = integer(metric, type, Long.SIZE);
    if (metric.hasIntValue()) {
      return value & 0xffffffffL;
    }
    if (value < 0) {
      throw new RefusedException(
          "the UInt64 " + Long.toUnsignedString(value) + " does not fit INT64");
    }
    return value;
  }

  private static double real(Metric metric, DataType type) {
    expect(metric.hasFloatValue() || metric.hasDoubleValue(), metric, type);
    double value = metric.hasFloatValue() ? metric.getFloatValue() : metric.getDoubleValue();
    if (type == DataType.Float && Double.isFinite(value) && Float.isInfinite((float) value)) {
      throw new RefusedException(value + " does not fit " + type);
    }
    return value;
  }
}
