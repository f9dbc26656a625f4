package io.iotdbmqtt.format;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Times;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Reads times. What is no time throws a {@link RefusedException}.
 *
 * @param zone of a time that is written without one
 * @param unit of numbers, if the route states it
 */
@API(status = API.Status.INTERNAL)
public record TimeReader(ZoneId zone, @Nullable TimeUnit unit) {
  private static final int LONG_DIGITS = 19;

  /** ISO 8601's calendar dates, extended or basic, and with a space for the T as in RFC 3339. */
  private static final Pattern ISO =
      Pattern.compile(
          "(?i)(\\d{4})-?(\\d\\d)-?(\\d\\d)"
              + "(?:[T ](\\d\\d)(?::?(\\d\\d)(?::?(\\d\\d)(?:[.,](\\d{1,9})\\d*)?)?)?"
              + " ?(?:(Z|UTC|[+-]\\d\\d(?::?\\d\\d)?)(?:\\[[^]]+])?)?)?");

  public Time of(long number) {
    if (unit != null && !Times.fits(number, unit)) {
      throw outOfRange(Long.toString(number));
    }
    return new Time(number, unit);
  }

  /** With no stated unit, a fraction counts only where the number looks like epoch seconds. */
  public Time of(BigDecimal number) {
    if (number.precision() - (long) number.scale() > LONG_DIGITS
        || number.scale() > Numbers.MAX_LENGTH) {
      throw outOfRange(number.toString());
    }
    BigDecimal floor = number.setScale(0, RoundingMode.FLOOR);
    if (floor.toBigInteger().bitLength() >= Long.SIZE) {
      throw outOfRange(number.toString());
    }
    Time whole = of(floor.longValue());
    TimeUnit scale =
        unit == null && Times.looksLikeSeconds(whole.value()) ? TimeUnit.SECONDS : unit;
    if (scale == null || number.scale() <= 0) {
      return whole;
    }
    long nanos = number.subtract(floor).multiply(BigDecimal.valueOf(scale.toNanos(1))).longValue();
    return Time.of(Instant.EPOCH.plus(whole.value(), scale.toChronoUnit()).plusNanos(nanos));
  }

  /** Whether the text has the form of ISO 8601, even if there is no such day. */
  public static boolean isIso(String text) {
    return ISO.matcher(text).matches();
  }

  /** A number, or ISO 8601. */
  public Time of(String text) {
    String time = text.strip();
    if (Numbers.isDecimal(time)) {
      try {
        return of(new BigDecimal(time));
      } catch (NumberFormatException e) {
        throw outOfRange(time);
      }
    }
    Matcher iso = ISO.matcher(time);
    if (!iso.matches()) {
      throw new RefusedException(
          "the time " + Names.cite(text) + " is neither a number nor ISO 8601");
    }
    try {
      String fraction = iso.group(7) == null ? "0" : (iso.group(7) + "00000000").substring(0, 9);
      String offset = iso.group(8);
      return of(
          ZonedDateTime.of(
              LocalDate.of(part(iso, 1), part(iso, 2), part(iso, 3)),
              LocalTime.of(part(iso, 4), part(iso, 5), part(iso, 6), Integer.parseInt(fraction)),
              offset == null ? zone : ZoneId.of(offset.toUpperCase(Locale.ROOT))));
    } catch (DateTimeException e) {
      throw new RefusedException(
          "the time " + Names.cite(text) + " does not exist: " + e.getMessage());
    }
  }

  /** By a pattern, which needs a date, and may have a time of day and a zone. */
  public Time of(String text, DateTimeFormatter pattern) {
    try {
      TemporalAccessor parsed = pattern.parse(text.strip());
      LocalTime time = parsed.query(TemporalQueries.localTime());
      ZoneId written = parsed.query(TemporalQueries.zone());
      if (time == null && parsed.isSupported(ChronoField.HOUR_OF_AMPM)) {
        throw new DateTimeException("the hour needs AM or PM");
      }
      return of(
          ZonedDateTime.of(
              LocalDate.from(parsed),
              time == null ? LocalTime.MIDNIGHT : time,
              written == null ? zone : written));
    } catch (DateTimeException e) {
      throw new RefusedException("the time " + Names.cite(text) + " does not match the pattern");
    }
  }

  /** The parser's current value, which is consumed even if it is refused. Null for a null. */
  public @Nullable Time of(JsonParser parser) throws IOException {
    JsonToken token = parser.currentToken();
    if (token == JsonToken.VALUE_NULL) {
      return null;
    }
    if (token.isStructStart()) {
      parser.skipChildren();
      throw new RefusedException("a time must be a number or ISO 8601, not a list or an object");
    }
    return Numbers.isLong(parser) ? of(parser.getLongValue()) : of(parser.getText());
  }

  private static Time of(ZonedDateTime time) {
    if (!Times.fits(time.toEpochSecond(), TimeUnit.SECONDS)) {
      throw outOfRange(time.toLocalDate().toString());
    }
    return Time.of(time.toInstant());
  }

  private static int part(Matcher iso, int group) {
    return iso.group(group) == null ? 0 : Integer.parseInt(iso.group(group));
  }

  private static RefusedException outOfRange(String time) {
    return new RefusedException(
        "the time " + Names.cite(time) + " is outside IoTDB's range, the years 1653 to 2286");
  }
}
