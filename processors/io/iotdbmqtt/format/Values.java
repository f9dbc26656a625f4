package io.iotdbmqtt.format;

import static org.apache.tsfile.enums.TSDataType.BLOB;
import static org.apache.tsfile.enums.TSDataType.BOOLEAN;
import static org.apache.tsfile.enums.TSDataType.DATE;
import static org.apache.tsfile.enums.TSDataType.DOUBLE;
import static org.apache.tsfile.enums.TSDataType.FLOAT;
import static org.apache.tsfile.enums.TSDataType.INT32;
import static org.apache.tsfile.enums.TSDataType.INT64;
import static org.apache.tsfile.enums.TSDataType.STRING;
import static org.apache.tsfile.enums.TSDataType.TEXT;
import static org.apache.tsfile.enums.TSDataType.TIMESTAMP;

import com.fasterxml.jackson.core.io.NumberInput;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.util.HexFormat;
import java.util.List;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Puts values into rows. With no stated type, a number is DOUBLE (an integer past 2^53 INT64), true
 * and false are BOOLEAN, and the rest is TEXT. A value that does not fit throws a {@link
 * RefusedException} that leaves the field unset, and whose reason does not name the field.
 */
@API(status = API.Status.INTERNAL)
public final class Values {
  private static final long EXACT_IN_DOUBLE = 1L << 53;
  private static final List<TSDataType> TYPES =
      List.of(BOOLEAN, INT32, INT64, FLOAT, DOUBLE, TEXT, STRING, BLOB, TIMESTAMP, DATE);

  private Values() {}

  /** The type of that name, in any letter case. */
  public static TSDataType type(String name) {
    for (TSDataType type : TYPES) {
      if (type.name().equalsIgnoreCase(name.strip())) {
        return type;
      }
    }
    throw new RefusedException("the type " + Names.cite(name) + " is not one of " + TYPES);
  }

  /** Text, which may spell a number or a boolean. As in IoTDB, the word null is no point. */
  public static void setText(Row row, int field, String text, @Nullable TSDataType stated) {
    if (text.equals("null") || text.equals("NULL")) {
      return;
    }
    String word = text.strip();
    if (stated == null) {
      infer(row, field, text, word);
      return;
    }
    switch (stated) {
      case TEXT, STRING -> row.setText(field, stated, Names.wellFormed(text));
      case BOOLEAN -> row.setBoolean(field, bool(word));
      case INT32, INT64, TIMESTAMP -> row.setLong(field, stated, integer(word, stated));
      case FLOAT, DOUBLE -> {
        row.setDouble(field, stated, real(word, stated));
        row.setSpelling(field, text);
      }
      case DATE -> row.setLong(field, DATE, date(word));
      case BLOB -> row.setBlob(field, blob(word));
      default -> throw misfit(text, stated);
    }
  }

  /** What the payload marks as a number, so that it never becomes TEXT unasked. */
  public static void setNumber(Row row, int field, String number, @Nullable TSDataType stated) {
    if (stated != null) {
      setText(row, field, number, stated);
    } else if (!inferNumber(row, field, number, number)) {
      throw misfit(number, Numbers.isInteger(number) ? INT64 : DOUBLE);
    }
  }

  public static void setDouble(Row row, int field, double value, @Nullable TSDataType stated) {
    if (stated == null || stated == DOUBLE) {
      row.setDouble(field, DOUBLE, value);
    } else if (stated == FLOAT && Float.isFinite((float) value)) {
      row.setDouble(field, FLOAT, value);
    } else if (stated == INT32 && value == (int) value) {
      row.setLong(field, INT32, (int) value);
    } else if (Double.isFinite(value)) {
      setText(row, field, BigDecimal.valueOf(value).stripTrailingZeros().toPlainString(), stated);
    } else {
      setText(row, field, Double.toString(value), stated);
    }
  }

  private static void infer(Row row, int field, String text, String word) {
    if (word.equalsIgnoreCase("true") || word.equalsIgnoreCase("false")) {
      row.setBoolean(field, bool(word));
      row.setSpelling(field, text);
    } else if (word.startsWith("X'") && hexDigits(word) != null) {
      row.setBlob(field, blob(word));
    } else if (!inferNumber(row, field, text, word)) {
      row.setText(field, TEXT, Names.wellFormed(text));
    }
  }

  /** False for what is no number, and for a number whose size or digits would be lost. */
  private static boolean inferNumber(Row row, int field, String spelling, String word) {
    if (!isNumber(word)) {
      return false;
    }
    double value = NumberInput.parseDouble(word, true);
    if (Double.isInfinite(value) && Numbers.isDecimal(word)) {
      return false;
    }
    if (Math.abs(value) < EXACT_IN_DOUBLE || !Numbers.isInteger(word)) {
      row.setDouble(field, DOUBLE, value);
    } else {
      BigInteger exact = new BigInteger(word);
      if (exact.bitLength() < Long.SIZE
          && !exact.abs().equals(BigInteger.valueOf(EXACT_IN_DOUBLE))) {
        row.setLong(field, INT64, exact.longValue());
      } else if (BigDecimal.valueOf(value).toBigInteger().equals(exact)) {
        row.setDouble(field, DOUBLE, value);
      } else {
        return false;
      }
    }
    row.setSpelling(field, spelling);
    return true;
  }

  /** A decimal number, or the word for one that is not finite. */
  public static boolean isNumber(String word) {
    return switch (word) {
      case "NaN", "Infinity", "+Infinity", "-Infinity" -> true;
      default -> Numbers.isDecimal(word);
    };
  }

  private static boolean bool(String word) {
    if (word.equalsIgnoreCase("true") || word.equals("1")) {
      return true;
    }
    if (word.equalsIgnoreCase("false") || word.equals("0")) {
      return false;
    }
    throw misfit(word, BOOLEAN);
  }

  private static long integer(String word, TSDataType type) {
    if (!Numbers.isDecimal(word)) {
      throw misfit(word, type);
    }
    try {
      BigDecimal number = new BigDecimal(word);
      return type == INT32 ? number.intValueExact() : number.longValueExact();
    } catch (ArithmeticException | NumberFormatException e) {
      throw misfit(word, type);
    }
  }

  private static double real(String word, TSDataType type) {
    if (!isNumber(word)) {
      throw misfit(word, type);
    }
    double value = NumberInput.parseDouble(word, true);
    if (Double.isInfinite(type == FLOAT ? (float) value : value) && Numbers.isDecimal(word)) {
      throw misfit(word, type);
    }
    return value;
  }

  private static long date(String word) {
    boolean quoted = word.length() > 2 && word.startsWith("'") && word.endsWith("'");
    try {
      return LocalDate.parse(quoted ? word.substring(1, word.length() - 1) : word).toEpochDay();
    } catch (DateTimeException e) {
      throw misfit(word, DATE);
    }
  }

  private static byte[] blob(String word) {
    String digits = hexDigits(word);
    if (digits == null) {
      throw new RefusedException(Names.cite(word) + " is not a BLOB like X'CAFE' or 0xCAFE");
    }
    return HexFormat.of().parseHex(digits);
  }

  private static @Nullable String hexDigits(String word) {
    String digits;
    if (word.startsWith("0x")) {
      digits = word.substring(2);
    } else if (word.length() > 2 && word.startsWith("X'") && word.endsWith("'")) {
      digits = word.substring(2, word.length() - 1);
    } else {
      return null;
    }
    return digits.length() % 2 == 0 && digits.chars().allMatch(HexFormat::isHexDigit)
        ? digits
        : null;
  }

  private static RefusedException misfit(String value, TSDataType type) {
    return new RefusedException(Names.cite(value) + " does not fit " + type);
  }
}
