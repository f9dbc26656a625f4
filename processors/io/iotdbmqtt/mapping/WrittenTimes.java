package io.iotdbmqtt.mapping;

import java.time.Month;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites as ISO 8601 the times that have only one reading: those with the year first, and those
 * with an English month's name. 09/10/2025 has two, and so counts as such even on the 13th.
 */
final class WrittenTimes {
  private static final int MAX_LENGTH = 100;
  private static final String GAP = "[-/.,:_ \u00a0]{1,3}";
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? +)?";
  private static final String YEAR = "(?<year>\\d{4})";
  private static final String NAME = "(?<month>[a-z]{3,9})";
  private static final String DAY = "(?<day>\\d\\d?)(?:st|nd|rd|th)?";
  private static final String CLOCK =
      "(?<hour>\\d\\d?)(?:[:.\\-_ h时時]?(?<minute>\\d\\d)分?"
          + "(?:[:.\\-_ ]?(?<second>\\d\\d)秒?(?:[.,](?<fraction>\\d{1,12}))?)?)"
          + "(?:[ \u00a0\u202f]?(?<half>[ap])\\.?m\\.?)?";
  private static final String ZONE =
      "(?: ?(?<zone>z|utc|gmt|(?:utc|gmt)?[+-]\\d\\d:?\\d\\d|(?:utc|gmt)[+-]\\d\\d?)(?: \\(.*\\))?)?";
  private static final String TIME = "(?:(?:t|,? at |" + GAP + "|(?<=日))" + CLOCK + ZONE + ")?";

  private static final List<Pattern> FORMS =
      List.of(
          form(
              YEAR
                  + "(?:"
                  + GAP
                  + "|年)(?<month>\\d\\d?|[a-z]{3,9})(?:"
                  + GAP
                  + "|月)"
                  + DAY
                  + "日?"
                  + TIME),
          form(WEEKDAY + DAY + "(?:" + GAP + ")?" + NAME + "(?:" + GAP + ")?" + YEAR + TIME),
          form(WEEKDAY + NAME + GAP + DAY + GAP + YEAR + TIME),
          // C's ctime and the date command.
          form(WEEKDAY + NAME + GAP + DAY + " " + CLOCK + ZONE + " " + YEAR),
          form("(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)(?:" + GAP + ")" + CLOCK + ZONE));

  private WrittenTimes() {}

  /** Null for text of no such form. Whether the date exists is left to the reader of the result. */
  static @Nullable String toIso(String text) {
    if (text.length() > MAX_LENGTH) {
      return null;
    }
    for (Pattern form : FORMS) {
      Matcher time = form.matcher(text);
      if (time.matches()) {
        return toIso(time);
      }
    }
    return null;
  }

  private static @Nullable String toIso(Matcher time) {
    int month = month(time.group("month"));
    int hour = number(time, "hour");
    String half = time.group("half");
    if (month == 0 || (half != null && hour > 12)) {
      return null;
    }
    if (half != null) {
      hour = hour % 12 + (half.equalsIgnoreCase("p") ? 12 : 0);
    }
    String fraction = time.group("fraction");
    return time.group("year")
        + "-"
        + twoDigits(month)
        + "-"
        + twoDigits(number(time, "day"))
        + "T"
        + twoDigits(hour)
        + ":"
        + twoDigits(number(time, "minute"))
        + ":"
        + twoDigits(number(time, "second"))
        + (fraction == null ? "" : "." + fraction)
        + offset(time.group("zone"));
  }

  private static String offset(@Nullable String zone) {
    if (zone == null) {
      return "";
    }
    int sign = Math.max(zone.indexOf('+'), zone.indexOf('-'));
    if (sign < 0) {
      return "Z";
    }
    String digits = zone.substring(sign + 1);
    return zone.charAt(sign) + (digits.length() == 1 ? "0" + digits : digits);
  }

  /** By its number, or by three or more letters of its name. 0 if there is none such. */
  private static int month(String written) {
    if (Character.isDigit(written.charAt(0))) {
      return Integer.parseInt(written);
    }
    String start = written.toUpperCase(Locale.ROOT);
    for (Month month : Month.values()) {
      if (month.name().startsWith(start)) {
        return month.getValue();
      }
    }
    return 0;
  }

  private static int number(Matcher time, String group) {
    return time.group(group) == null ? 0 : Integer.parseInt(time.group(group));
  }

  private static String twoDigits(int number) {
    return number < 10 ? "0" + number : Integer.toString(number);
  }

  private static Pattern form(String regex) {
    return Pattern.compile(regex, Pattern.CASE_INSENSITIVE);
  }
}
