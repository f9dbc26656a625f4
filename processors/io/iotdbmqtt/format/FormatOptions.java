package io.iotdbmqtt.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.nio.charset.Charset;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;

/**
 * What a route may state about its payloads. A bad value throws a {@link SetupException}.
 *
 * @param charset of text that has no byte-order mark
 */
@API(status = API.Status.INTERNAL)
public record FormatOptions(Charset charset, TimeReader times) {
  /** UTF-8, no stated unit, and the zone of {@code time_zone}. */
  public static FormatOptions of(Settings settings) {
    return new FormatOptions(UTF_8, new TimeReader(settings.get(FormatSettings.TIME_ZONE), null));
  }

  public FormatOptions withCharset(String name) {
    try {
      return new FormatOptions(Charset.forName(name.strip()), times);
    } catch (IllegalArgumentException e) {
      throw bad("charset", name, "a charset like ISO-8859-1 or GBK");
    }
  }

  public FormatOptions withTimeZone(String zone) {
    try {
      return new FormatOptions(charset, new TimeReader(ZoneId.of(zone.strip()), times.unit()));
    } catch (DateTimeException e) {
      throw bad("timeZone", zone, FormatSettings.TIME_ZONE.expected());
    }
  }

  public FormatOptions withTimeUnit(String name) {
    TimeUnit unit =
        switch (name.strip().toLowerCase(Locale.ROOT)) {
          case "s", "seconds" -> TimeUnit.SECONDS;
          case "ms", "milliseconds" -> TimeUnit.MILLISECONDS;
          case "us", "µs", "μs", "microseconds" -> TimeUnit.MICROSECONDS;
          case "ns", "nanoseconds" -> TimeUnit.NANOSECONDS;
          default -> throw bad("timeUnit", name, "one of s, ms, us and ns");
        };
    return new FormatOptions(charset, new TimeReader(times.zone(), unit));
  }

  /** With the options of a bean's name, such as {@code timeUnit=s&charset=GBK}. */
  public FormatOptions withQuery(String query) {
    FormatOptions options = this;
    for (String pair : query.split("&")) {
      String[] parts = pair.split("=", 2);
      String value = parts.length == 2 ? parts[1] : "";
      options =
          switch (parts[0].strip().toLowerCase(Locale.ROOT)) {
            case "" -> options;
            case "charset" -> options.withCharset(value);
            case "timeunit" -> options.withTimeUnit(value);
            case "timezone" -> options.withTimeZone(value);
            default ->
                throw new SetupException(
                    "Unknown formatter option '%s'. Known: charset, timeUnit, timeZone."
                        .formatted(Text.printable(parts[0])));
          };
    }
    return options;
  }

  private static SetupException bad(String option, String value, String expected) {
    return new SetupException(
        "Bad option %s: '%s' is not %s.".formatted(option, Text.printable(value), expected));
  }
}
