package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.format.TimeReader;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Times;
import io.iotdbmqtt.rows.TimestampPrecision;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads a record's own time, by the option {@code time} and those that go with it. */
final class RecordTime {
  private static final String UNIT_BY_SIZE = "auto";

  /** A number in too fine a unit gives a time in 1970, 1971 or 1972. */
  private static final long START_OF_1973_MILLIS = 94_694_400_000L;

  private final Function<RecordContext, @Nullable PayloadValue> source;
  private final @Nullable DateTimeFormatter pattern;
  private final @Nullable SampleInterval interval;
  private final TimeReader reader;
  private final MissingValues missing;
  private final ValueConverter converter;
  private final TimestampPrecision precision;
  private final boolean unitBySize;
  private final boolean spreadsheetDays;
  private final boolean shared;
  private final long earliestMillis;

  RecordTime(
      MappingOptions options,
      FormatOptions format,
      ReferenceParser references,
      MissingValues missing,
      ValueConverter converter,
      TimestampPrecision precision) {
    this.missing = missing;
    this.converter = converter;
    this.precision = precision;
    reader = format.times();
    OptionText time = new OptionText("time", options.getTime());
    OptionText unit = new OptionText("timeUnit", options.getTimeUnit());
    OptionText written = new OptionText("timePattern", options.getTimePattern());
    OptionText earliest = new OptionText("timeNotBefore", options.getTimeNotBefore());
    interval = SampleInterval.of(options, references, converter);
    written.needs(time);
    earliest.needs(time);
    if (interval == null) {
      unit.needs(time);
      if (unit.isSet() && written.isSet()) {
        throw unit.bad("it cannot stand beside the option timePattern");
      }
    }
    source = source(time, references, missing);
    pattern = written.isSet() ? pattern(written, reader) : null;
    unitBySize = unit.stripped().equalsIgnoreCase(UNIT_BY_SIZE);
    spreadsheetDays = unit.stripped().equalsIgnoreCase(SpreadsheetDays.UNIT);
    shared = interval == null && time.stripped().matches("\\{?\\.\\./.*");
    try {
      earliestMillis = earliest.isSet() ? millis(reader.of(earliest.stripped())) : Long.MIN_VALUE;
    } catch (RefusedException e) {
      throw earliest.bad("it must be a date like 2020-01-01");
    }
  }

  private static Function<RecordContext, @Nullable PayloadValue> source(
      OptionText time, ReferenceParser references, MissingValues missing) {
    String text = time.stripped();
    if (!time.isSet()) {
      return record -> null;
    }
    if (!text.contains("{") || ReferenceParser.isBraced(text) || Pointer.isExplicit(text)) {
      return references.parseExpected(time, text)::find;
    }
    TextTemplate template = new TextTemplate(time, text, references::parseExpected);
    return record ->
        template.findsAny(record, missing)
            ? PayloadValue.of(Type.WORD, template.fill(record))
            : null;
  }

  /** Whether this {@code timeUnit} is one that the formatters have too, such as ms. */
  static boolean isEpochUnit(String unit) {
    return !unit.strip().equalsIgnoreCase(UNIT_BY_SIZE)
        && !unit.strip().equalsIgnoreCase(SpreadsheetDays.UNIT);
  }

  /** Whether the records of a list all get the time of the message around them. */
  boolean isShared() {
    return shared;
  }

  /** Null if the record has none, or its sender's clock is not set. */
  @Nullable Time of(RecordContext record, Payload payload, RowCollector rows) {
    PayloadValue value = source.apply(record);
    Time time = value == null || missing.contains(value) ? null : read(value);
    if (value != null && time != null) {
      long millis = millis(time);
      if (millis < earliestMillis) {
        time = null;
      } else if (millis < START_OF_1973_MILLIS && pattern == null) {
        warnOfEarlyNumber(value, time, rows);
      }
    }
    if (interval == null) {
      return time;
    }
    Time start = time == null ? payload.receiveTime() : time;
    return interval.timeOf(record, start, unitOfInterval(value, start), precision.get());
  }

  private @Nullable Time read(PayloadValue value) {
    if (pattern == null
        && !spreadsheetDays
        && value.type() == Type.PLAIN
        && value.number() == (long) value.number()) {
      return readerFor(value.number()).of((long) value.number());
    }
    if (value.text().isBlank()) {
      return null;
    }
    if (pattern != null) {
      try {
        return reader.of(value.text(), pattern);
      } catch (RefusedException e) {
        throw new RefusedException(e.getMessage() + "; see the option timePattern");
      }
    }
    String text = converter.withDecimalPoint(value);
    return Numbers.isDecimal(text) ? readNumber(text) : readWritten(text);
  }

  private Time readNumber(String text) {
    try {
      return spreadsheetDays
          ? reader.of(SpreadsheetDays.toIso(text))
          : readerFor(Double.parseDouble(text)).of(text);
    } catch (RefusedException e) {
      throw new RefusedException(e.getMessage() + "; see the options timeUnit and timePattern");
    }
  }

  private Time readWritten(String text) {
    String iso = TimeReader.isIso(text) ? text : WrittenTimes.toIso(text);
    if (iso == null) {
      throw new RefusedException(
          "the time %s has no form with only one reading; state its form with the option timePattern"
              .formatted(Names.cite(text)));
    }
    try {
      return reader.of(iso);
    } catch (RefusedException e) {
      throw new RefusedException(e.getMessage() + "; see the option timePattern");
    }
  }

  private TimeReader readerFor(double number) {
    return unitBySize ? new TimeReader(reader.zone(), Times.unitBySize(number)) : reader;
  }

  /** The stated one, or else that in which a bare integer is read, or else milliseconds. */
  private TimeUnit unitOfInterval(@Nullable PayloadValue written, Time start) {
    if (reader.unit() != null) {
      return reader.unit();
    }
    String text = written != null && written.hasText() ? converter.withDecimalPoint(written) : "";
    if (unitBySize && Numbers.isDecimal(text)) {
      return Times.unitBySize(Double.parseDouble(text));
    }
    return start.unit() == null ? start.unitIn(precision.get()) : TimeUnit.MILLISECONDS;
  }

  private void warnOfEarlyNumber(PayloadValue value, Time time, RowCollector rows) {
    if (rows.hasWarned(PayloadWarning.TIME_UNIT)
        || !Numbers.isDecimal(converter.withDecimalPoint(value))) {
      return;
    }
    rows.warn(
        new PayloadWarning(
            PayloadWarning.TIME_UNIT,
            "A number gives a time before 1973, and is stored there.",
            adviceFor(Double.parseDouble(converter.withDecimalPoint(value)), time),
            "The time %s is stored as %s."
                .formatted(Names.cite(value.text()), time.toInstant(precision.get()))));
  }

  private static String adviceFor(double number, Time time) {
    if (time.unit() == null && Times.looksLikeSeconds(time.value())) {
      return "It looks like epoch seconds: state timeUnit: s in the mapping.";
    }
    return (SpreadsheetDays.isLikely(number)
            ? "If it counts days, as a spreadsheet does, state timeUnit: excel in the mapping."
            : "State the mapping's timeUnit.")
        + " If the digits are a date, state timePattern; if the sender's clock is not set, state"
        + " timeNotBefore.";
  }

  private long millis(Time time) {
    return time.unitIn(precision.get()).toMillis(time.value());
  }

  /** Strict, so that 30 February is refused and not moved. */
  private static DateTimeFormatter pattern(OptionText option, TimeReader reader) {
    try {
      DateTimeFormatter pattern =
          new DateTimeFormatterBuilder()
              .parseCaseInsensitive()
              .appendPattern(option.stripped())
              .parseDefaulting(ChronoField.ERA, 1)
              .toFormatter(Locale.ENGLISH)
              .withResolverStyle(ResolverStyle.STRICT);
      ZonedDateTime sample = ZonedDateTime.of(2025, 10, 19, 20, 53, 20, 0, ZoneId.of("UTC"));
      reader.of(pattern.format(sample), pattern);
      return pattern;
    } catch (IllegalArgumentException | DateTimeException | RefusedException e) {
      throw option.bad(
          "it must be a java.time pattern with a whole date, such as dd.MM.yyyy HH:mm:ss");
    }
  }
}
