package io.iotdbmqtt.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.rows.Row;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.tsfile.enums.TSDataType;

/** Brings a value into the type of a series that exists, where that keeps its meaning. */
final class TypeConversion {
  private static final int MAX_NUMBER_LENGTH = 400;
  private static final double EXACT_INTEGERS = 0x1p53;
  private static final Pattern HEX = Pattern.compile("(?i)X'([0-9a-f]*)'");

  private TypeConversion() {}

  /** Sets the field of {@code to}, or returns false if the value does not fit. */
  static boolean copy(Row from, int field, TSDataType type, Row to) {
    TSDataType had = from.type(field);
    if (had == TSDataType.BLOB && type != TSDataType.BLOB) {
      return false;
    }
    try {
      switch (type) {
        case BOOLEAN ->
            to.setBoolean(field, had == type ? from.booleanAt(field) : truth(from, field));
        case INT32 -> to.setLong(field, type, Math.toIntExact(integer(from, field)));
        case INT64, TIMESTAMP -> to.setLong(field, type, integer(from, field));
        case FLOAT -> to.setDouble(field, type, narrowed(real(from, field)));
        case DOUBLE -> to.setDouble(field, type, real(from, field));
        case TEXT, STRING -> to.setText(field, type, from.textAt(field));
        case DATE -> to.setLong(field, type, had == type ? from.longAt(field) : day(from, field));
        case BLOB -> to.setBlob(field, had == type ? from.blobAt(field) : bytes(from, field));
        default -> throw new IllegalArgumentException();
      }
      return true;
    } catch (ArithmeticException | IllegalArgumentException | DateTimeException misfit) {
      return false;
    }
  }

  private static boolean truth(Row row, int field) {
    String word = row.textAt(field).strip().toLowerCase(Locale.ROOT);
    if (word.equals("true") || word.equals("false")) {
      return word.equals("true");
    }
    long number = integer(row, field);
    require(number == 0 || number == 1);
    return number == 1;
  }

  private static long integer(Row row, int field) {
    if (isInteger(row, field)) {
      return row.longAt(field);
    }
    if (isReal(row, field) && Math.abs(row.doubleAt(field)) < EXACT_INTEGERS) {
      require(row.doubleAt(field) == Math.rint(row.doubleAt(field)));
      return (long) row.doubleAt(field);
    }
    return decimal(row, field).longValueExact();
  }

  private static double real(Row row, int field) {
    if (isReal(row, field)) {
      return row.doubleAt(field);
    }
    if (isInteger(row, field)) {
      return (double) row.longAt(field);
    }
    BigDecimal exact = decimal(row, field);
    double value = exact.doubleValue();
    require(Double.isFinite(value) && (value != 0 || exact.signum() == 0));
    return value;
  }

  /** A FLOAT may round a value, but not to zero or infinity. */
  private static float narrowed(double value) {
    float narrow = (float) value;
    require(Float.isFinite(narrow) == Double.isFinite(value) && (narrow != 0 || value == 0));
    return narrow;
  }

  private static BigDecimal decimal(Row row, int field) {
    String text = row.textAt(field).strip();
    require(row.type(field) != TSDataType.BOOLEAN && text.length() <= MAX_NUMBER_LENGTH);
    BigDecimal number = new BigDecimal(text);
    require(Math.abs((long) number.scale()) <= 2 * MAX_NUMBER_LENGTH);
    return number;
  }

  private static long day(Row row, int field) {
    LocalDate date = LocalDate.parse(row.textAt(field).strip());
    require(date.getYear() >= 1000 && date.getYear() <= 9999);
    return date.toEpochDay();
  }

  private static byte[] bytes(Row row, int field) {
    require(row.type(field) == TSDataType.TEXT || row.type(field) == TSDataType.STRING);
    Matcher hex = HEX.matcher(row.textAt(field));
    return hex.matches()
        ? HexFormat.of().parseHex(hex.group(1))
        : row.textAt(field).getBytes(UTF_8);
  }

  private static boolean isInteger(Row row, int field) {
    TSDataType type = row.type(field);
    return type == TSDataType.INT32 || type == TSDataType.INT64 || type == TSDataType.TIMESTAMP;
  }

  private static boolean isReal(Row row, int field) {
    return row.type(field) == TSDataType.DOUBLE || row.type(field) == TSDataType.FLOAT;
  }

  private static void require(boolean fits) {
    if (!fits) {
      throw new ArithmeticException();
    }
  }
}
