package io.iotdbmqtt.mapping;

import com.google.common.base.CharMatcher;
import io.iotdbmqtt.format.Numbers;
import java.text.Normalizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The ways in which people and spreadsheets write a number: with commas, groups and units. */
final class NumberSpellings {
  private static final int MAX_LENGTH = 80;
  private static final String SPACES = " \u00a0\u2009\u202f";
  private static final String GROUPING = SPACES + "'\u2019";

  private static final Pattern WITH_COMMA =
      Pattern.compile("[+-]?(\\d*|\\d{1,3}([." + GROUPING + "]\\d{3}){1,6}),\\d+([eE][+-]?\\d+)?");
  private static final Pattern GROUPED =
      Pattern.compile("[+-]?[1-9]\\d{0,2}([," + GROUPING + "]\\d{3}){1,6}(\\.\\d+)?");

  /** Not four groups, which may be an IP address. */
  private static final Pattern MILLIONS = Pattern.compile("[+-]?[1-9]\\d{0,2}(\\.\\d{3}){2}");

  private static final Pattern THOUSANDS_OR_FRACTION =
      Pattern.compile("[+-]?[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern NOT_DIGITS = Pattern.compile("[.," + GROUPING + "]");
  private static final Pattern GROUP_MARKS = Pattern.compile("[," + GROUPING + "]");
  private static final Pattern POINTS_AND_GROUP_MARKS = Pattern.compile("[." + GROUPING + "]");

  /** Letters and signs, with a digit only as a power, as in m3/h and s-1, or in 1/min. */
  private static final Pattern WITH_UNIT =
      Pattern.compile(
          "(?<number>[+-]?[.,]?\\d(?:[.,%1$s]?\\d)*?(?:[eE][+-]?\\d+)?)[%2$s]*"
                  .formatted(GROUPING, SPACES)
              + "(?<unit>(?:(?:°|%|deg) |(?<= )1(?=/))?[\\p{L}\\p{So}\\p{Sc}%‰/\"']"
              + "(?:[\\p{L}\\p{So}\\p{No}%/·.*()⁻]|(?<=\\p{L})(?:\\^?[23]|\\^?-[123])){0,15})");

  /** Ids like 12AB, 0xFF and 3e2f, as opposed to 12A and 5dB. */
  private static final Pattern HEX_ID =
      Pattern.compile("\\d+([A-F][0-9A-F]+|[a-f][0-9a-f]+)|0[xX]\\p{XDigit}+");

  /** As in accounts, (231), and in the exports of ERP systems, 231-. */
  private static final Pattern NEGATIVE =
      Pattern.compile("\\((\\d[\\d.,%1$s]*)\\)|(\\d[\\d.,%1$s]*)-".formatted(GROUPING));

  private static final Pattern SPREADSHEET_ERROR =
      Pattern.compile("#(N/A|NV|DIV/0!|VALUE!|WERT!|REF!|NAME\\?|NUM!|NULL!)");
  private static final CharMatcher FULL_WIDTH = CharMatcher.inRange('\uff0b', '\uff19');

  private NumberSpellings() {}

  /** A spreadsheet's cell, with ASCII digits and with its minus in front. */
  static String plainCell(String cell) {
    if (cell.isEmpty() || cell.length() > MAX_LENGTH) {
      return cell;
    }
    char last = cell.charAt(cell.length() - 1);
    if (FULL_WIDTH.matches(last)) {
      String narrow = Normalizer.normalize(cell, Normalizer.Form.NFKC);
      return looksLikeId(narrow) ? cell : narrow;
    }
    Matcher negative = last == ')' || last == '-' ? NEGATIVE.matcher(cell) : null;
    return negative != null && negative.matches()
        ? "-" + negative.group(last == ')' ? 1 : 2)
        : cell;
  }

  /** Such as #DIV/0!, which stands where a number was meant. */
  static boolean isSpreadsheetError(String cell) {
    return cell.startsWith("#") && SPREADSHEET_ERROR.matcher(cell).matches();
  }

  /** A cheap test that spares most text the patterns. */
  static boolean mayBeNumber(String word) {
    if (word.isEmpty() || word.length() > MAX_LENGTH) {
      return false;
    }
    char first = word.charAt(0);
    return (first >= '0' && first <= '9') || "+-,.\u2212".indexOf(first) >= 0;
  }

  /** Like 1,520 and 1.520, whose mark may part the thousands or the fraction. */
  static boolean hasTwoReadings(String word, char mark) {
    int at = word.length() - 4;
    return at > 0 && word.charAt(at) == mark && THOUSANDS_OR_FRACTION.matcher(word).matches();
  }

  /** 1.234,5 as 1234.5. Null for text of another form. */
  static @Nullable String withDecimalComma(String word) {
    return WITH_COMMA.matcher(word).matches()
        ? POINTS_AND_GROUP_MARKS.matcher(word).replaceAll("").replace(',', '.')
        : null;
  }

  /** 1,234.5 as 1234.5, and 1.234.567 as 1234567. Null for text of another form. */
  static @Nullable String withGroups(String word) {
    if (GROUPED.matcher(word).matches()) {
      return GROUP_MARKS.matcher(word).replaceAll("");
    }
    return MILLIONS.matcher(word).matches() ? NOT_DIGITS.matcher(word).replaceAll("") : null;
  }

  /** The part before a unit, however its marks are to be read. Null if no unit follows a number. */
  static @Nullable String beforeUnit(String word) {
    Matcher form = WITH_UNIT.matcher(word);
    return form.matches() && !HEX_ID.matcher(word).matches() ? form.group("number") : null;
  }

  /** Text that a number would damage: an integer with leading zeros, or hex like 12E3. */
  static boolean looksLikeId(String word) {
    if (word.length() < 2 || word.charAt(0) < '0' || word.charAt(0) > '9') {
      return false;
    }
    if (Numbers.isInteger(word)) {
      return word.charAt(0) == '0';
    }
    for (int at = 0; at < word.length(); at++) {
      char c = word.charAt(at);
      if ((c < '0' || c > '9') && c != 'e' && c != 'E') {
        return false;
      }
    }
    return true;
  }
}
