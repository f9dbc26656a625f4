package io.iotdbmqtt.format;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import org.apiguardian.api.API;

/** Tells how a number is written. */
@API(status = API.Status.INTERNAL)
public final class Numbers {
  /** Longer digit strings are no numbers, because exact arithmetic on them is not linear. */
  public static final int MAX_LENGTH = 1000;

  /** A sign, a leading zero, the point and the 17 digits that tell any two doubles apart. */
  private static final int MAX_PLAIN_FRACTION = 20;

  private static final int MAX_PLAIN_INTEGER = 15;

  private Numbers() {}

  /** Digits with an optional sign, point and exponent: no hex, no suffix, no words. */
  public static boolean isDecimal(String text) {
    int end = text.length();
    if (end > MAX_LENGTH) {
      return false;
    }
    int start = afterSign(text, 0);
    int at = afterDigits(text, start);
    int digits = at - start;
    if (at < end && text.charAt(at) == '.') {
      start = at + 1;
      at = afterDigits(text, start);
      digits += at - start;
    }
    if (at < end && (text.charAt(at) == 'e' || text.charAt(at) == 'E')) {
      start = afterSign(text, at + 1);
      at = afterDigits(text, start);
      if (at == start) {
        return false;
      }
    }
    return digits > 0 && at == end;
  }

  /** Digits with an optional sign. */
  public static boolean isInteger(String text) {
    int start = afterSign(text, 0);
    return start < text.length() && afterDigits(text, start) == text.length();
  }

  /**
   * Whether the characters are a number in the form that its double prints in. Its spelling need
   * not be kept then, which saves a String for most values.
   */
  public static boolean isPlain(char[] text, int from, int to) {
    int first = from < to && text[from] == '-' ? from + 1 : from;
    int point = -1;
    for (int at = first; at < to; at++) {
      if ((char) (text[at] - '0') > 9) {
        if (text[at] != '.' || point >= 0) {
          return false;
        }
        point = at;
      }
    }
    int whole = (point < 0 ? to : point) - first;
    if (whole == 0 || whole > MAX_PLAIN_INTEGER || (whole > 1 && text[first] == '0')) {
      return false;
    }
    return point < 0 || (to - from <= MAX_PLAIN_FRACTION && text[to - 1] > '0');
  }

  /** Whether the parser is at an integer that a long holds. */
  public static boolean isLong(JsonParser parser) throws IOException {
    return parser.currentToken() == JsonToken.VALUE_NUMBER_INT
        && parser.getNumberType() != JsonParser.NumberType.BIG_INTEGER;
  }

  /** Whether the parser is at a number that {@link #isPlain(char[], int, int) is plain}. */
  public static boolean isPlain(JsonParser parser) throws IOException {
    if (!parser.currentToken().isNumeric()) {
      return false;
    }
    int from = parser.getTextOffset();
    return isPlain(parser.getTextCharacters(), from, from + parser.getTextLength());
  }

  private static int afterSign(String text, int at) {
    return at < text.length() && (text.charAt(at) == '-' || text.charAt(at) == '+') ? at + 1 : at;
  }

  private static int afterDigits(String text, int from) {
    int at = from;
    while (at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9') {
      at++;
    }
    return at;
  }
}
