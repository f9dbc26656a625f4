package io.iotdbmqtt.settings;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apiguardian.api.API;

/**
 * One key, its default as a user would write it, and how its text is read.
 *
 * @param expected what a good value is, to end the sentence "... is not"
 * @param parser throws any runtime exception for a bad value
 */
@API(status = API.Status.INTERNAL)
public record Setting<T>(
    String key, String defaultText, String expected, Function<String, T> parser) {
  private static final Pattern SIZE = Pattern.compile("(?i)(\\d+)\\s*(?:([kmgt])i?)?b?");

  public static Setting<String> text(String key, String defaultText) {
    return new Setting<>(key, defaultText, "text", text -> text);
  }

  public static Setting<Boolean> flag(String key, boolean defaultValue) {
    return new Setting<>(
        key,
        String.valueOf(defaultValue),
        "true or false",
        text ->
            switch (text.toLowerCase(Locale.ROOT)) {
              case "true" -> true;
              case "false" -> false;
              default -> throw new IllegalArgumentException();
            });
  }

  public static Setting<Integer> number(String key, int defaultValue, int min, int max) {
    return new Setting<>(
        key,
        String.valueOf(defaultValue),
        "a whole number from " + min + " to " + max,
        text -> (int) within(Long.parseLong(text), min, max));
  }

  public static Setting<Integer> port(String key, int defaultValue) {
    return number(key, defaultValue, 0, 65_535);
  }

  public static Setting<Duration> seconds(String key, int defaultValue, int min) {
    return new Setting<>(
        key,
        String.valueOf(defaultValue),
        "a number of seconds, at least " + min,
        text -> Duration.ofSeconds(within(Long.parseLong(text), min, Integer.MAX_VALUE)));
  }

  /** Bytes, or a number with KB, MB, GB or TB, each 1,024 of the one before. */
  public static Setting<Long> size(String key, String defaultText, long min, long max) {
    String range = max == Long.MAX_VALUE ? "of at least " + min : "from " + min + " to " + max;
    return new Setting<>(
        key,
        defaultText,
        "a size " + range + " bytes, such as " + defaultText,
        text -> within(bytes(text), min, max));
  }

  /** One of the constants, written in any case and with hyphens for underscores. */
  public static <E extends Enum<E>> Setting<E> choice(String key, E defaultValue) {
    Class<E> type = defaultValue.getDeclaringClass();
    return new Setting<>(
        key,
        word(defaultValue),
        "one of " + Arrays.stream(type.getEnumConstants()).map(Setting::word).toList(),
        text -> Enum.valueOf(type, text.toUpperCase(Locale.ROOT).replace('-', '_')));
  }

  T parse(String text) {
    try {
      return parser.apply(text);
    } catch (RuntimeException e) {
      throw new SetupException(
          "Bad setting " + key + ": '" + Text.printable(text) + "' is not " + expected + ".", e);
    }
  }

  private static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static long bytes(String text) {
    Matcher size = SIZE.matcher(text);
    if (!size.matches()) {
      throw new IllegalArgumentException();
    }
    String unit = size.group(2);
    int steps = unit == null ? 0 : "kmgt".indexOf(unit.toLowerCase(Locale.ROOT)) + 1;
    return Math.multiplyExact(Long.parseLong(size.group(1)), 1L << (10 * steps));
  }

  private static long within(long value, long min, long max) {
    if (value < min || value > max) {
      throw new IllegalArgumentException();
    }
    return value;
  }
}
