package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.message.RefusedException;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;

/** {@code timeUnit: excel}: a local time as days with a fraction, as spreadsheets count them. */
final class SpreadsheetDays {
  static final String UNIT = "excel";

  private static final LocalDateTime DAY_ZERO = LocalDateTime.of(1899, 12, 30, 0, 0);
  private static final double MILLIS_PER_DAY = Duration.ofDays(1).toMillis();

  /** The last day of the year 9999. */
  private static final int LAST_DAY = 2_958_465;

  private SpreadsheetDays() {}

  /** Whether the number is a day of this century. */
  static boolean isLikely(double days) {
    return days >= 36_526 && days < 73_051;
  }

  /** With no zone, and rounded to a millisecond, since a double holds little more. */
  static String toIso(String number) {
    double days = Double.parseDouble(number);
    if (days < 0 || days > LAST_DAY) {
      throw new RefusedException("the time " + Names.cite(number) + " is no spreadsheet's day");
    }
    return DAY_ZERO
        .plus(Duration.ofMillis(Math.round(days * MILLIS_PER_DAY)))
        .format(DateTimeFormatter.ISO_LOCAL_DATE_TIME);
  }
}
