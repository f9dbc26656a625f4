package io.iotdbmqtt.suggest;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.mapping.PayloadInspector;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Guesses which field holds the time, and how it is written.
 *
 * @param fields one, or a date and a time of day
 * @param unit of a number
 * @param pattern of a text that is not ISO 8601
 */
record TimeGuess(List<SampleField> fields, @Nullable String unit, @Nullable String pattern) {
  private static final String EXACT_NAME =
      "t|ts|tst|tm|dt|at|time|date|zeit|datum|epoch|(source)?timestamp|datetime|时间";
  private static final String LOOSE_NAME =
      ".*(time|date|stamp|epoch|zeit|时间).*|.*(ts|edat|utc)|ts.{1,3}|start|t0|column\\d+";
  private static final String OTHER_EVENT = ".*(boot|since|expir|next|last|until|uptime|build).*";
  private static final String CLOCK = "\\d\\d?:\\d\\d(:\\d\\d(\\.\\d{1,9})?)?( ?[AaPp][Mm])?";
  private static final Pattern ISO =
      Pattern.compile("\\d{4}-\\d\\d-\\d\\d([T ]\\d\\d:\\d\\d[-+:.,\\d]* ?(Z|UTC)?)?");
  private static final Pattern DATE =
      Pattern.compile(
          "(\\d{4}|\\d\\d?)([-./])(\\d\\d?|[A-Za-z]{3})\\2(\\d{4}|\\d\\d?)(?:([ T])("
              + CLOCK
              + "))?");
  private static final String SPREADSHEET_DAYS = "excel";
  private static final List<String> UNITS = List.of("s", "ms", "us", "ns");

  /** The years 2001 and 2096, in epoch seconds. */
  private static final double EARLIEST = 1e9;

  private static final double LATEST = 4e9;

  /** The fields of the innermost record go first, and then those whose names say most. */
  static Optional<TimeGuess> among(List<SampleField> fields) {
    List<SampleField> usable =
        fields.stream().filter(f -> f.canPointAt() && f.isSingleValue()).toList();
    return usable.stream()
        .filter(field -> !field.isNamed(OTHER_EVENT))
        .sorted(
            Comparator.comparingInt(SampleField::outward)
                .thenComparingInt(f -> f.isNamed(EXACT_NAME) ? 0 : f.isNamed(LOOSE_NAME) ? 1 : 2)
                .thenComparingInt(f -> f.path().size()))
        .flatMap(field -> of(field, usable).stream())
        .findFirst();
  }

  /** If the field's values are times. A number needs a name that says so too. */
  static Optional<TimeGuess> of(SampleField field, List<SampleField> others) {
    List<String> texts = field.texts();
    if (field.allMatch("20\\d\\d[01]\\d[0-3]\\d[0-2]\\d[0-5]\\d[0-5]\\d") && hasTimeName(field)) {
      return Optional.of(new TimeGuess(List.of(field), null, "yyyyMMddHHmmss"));
    }
    if (field.allMatch("\\d{10,19}(\\.\\d{1,12})?")) {
      return unitOf(texts)
          .filter(unit -> hasTimeName(field))
          .map(unit -> new TimeGuess(List.of(field), unit, null));
    }
    if (field.allMatch("4\\d{4}[.,]\\d{4,}") && field.isNamed(EXACT_NAME)) {
      return Optional.of(new TimeGuess(List.of(field), SPREADSHEET_DAYS, null));
    }
    Optional<SampleField> clock =
        field.allMatch("[^:]*")
            ? others.stream().filter(other -> other.allMatch(CLOCK)).findFirst()
            : Optional.empty();
    if (clock.isEmpty() && field.allMatch(ISO.pattern())) {
      // A date alone is more often a day of manufacture or of calibration.
      return field.allMatch("[^:]*") && !field.isNamed(EXACT_NAME)
          ? Optional.empty()
          : Optional.of(new TimeGuess(List.of(field), null, null));
    }
    if (field.allMatch(".*\\d:\\d.*")
        && !field.allMatch(DATE.pattern())
        && texts.stream().allMatch(PayloadInspector::isWrittenTime)) {
      return Optional.of(new TimeGuess(List.of(field), null, null));
    }
    if (!field.allMatch(DATE.pattern()) || (field.allMatch("[^:]*") && !hasTimeName(field))) {
      return Optional.empty();
    }
    String suffix = clock.map(found -> " " + found.texts().get(0)).orElse("");
    return Optional.of(
        new TimeGuess(
            Stream.concat(Stream.of(field), clock.stream()).toList(),
            null,
            patternOf(texts.get(0) + suffix, texts)));
  }

  private static boolean hasTimeName(SampleField field) {
    return field.isNamed(EXACT_NAME) || field.isNamed(LOOSE_NAME);
  }

  private static Optional<String> unitOf(List<String> numbers) {
    for (int i = 0; i < UNITS.size(); i++) {
      double scale = Math.pow(1000, i);
      if (numbers.stream()
          .mapToDouble(number -> Double.parseDouble(number) / scale)
          .allMatch(seconds -> seconds >= EARLIEST && seconds < LATEST)) {
        return Optional.of(UNITS.get(i));
      }
    }
    return Optional.empty();
  }

  private static String patternOf(String sample, List<String> dates) {
    Matcher date = DATE.matcher(sample);
    if (!date.matches()) {
      throw new IllegalArgumentException("Not a date: " + sample);
    }
    String month = date.group(3).length() == 3 ? "MMM" : "M";
    String year = date.group(4).length() == 4 ? "yyyy" : "yy";
    boolean monthFirst =
        month.equals("M")
            && dates.stream().noneMatch(text -> part(text, 1) > 12)
            && (sample.matches(".*[Mm]") || dates.stream().anyMatch(text -> part(text, 3) > 12));
    List<String> order =
        date.group(1).length() == 4
            ? List.of("yyyy", month, "d")
            : monthFirst ? List.of(month, "d", year) : List.of("d", month, year);
    String day = String.join(date.group(2), order);
    return date.group(6) == null
        ? day
        : day + (date.group(5).equals("T") ? "'T'" : " ") + clockPattern(date.group(6));
  }

  private static int part(String text, int group) {
    Matcher date = DATE.matcher(text);
    return date.matches() && date.group(group).matches("\\d+")
        ? Integer.parseInt(date.group(group))
        : 0;
  }

  private static String clockPattern(String clock) {
    String digits = clock.replaceAll(" ?[AaPp][Mm]", "");
    boolean twelveHours = !digits.equals(clock);
    int dot = digits.indexOf('.');
    return (twelveHours ? "h:mm" : "H:mm")
        + (digits.split(":").length > 2 ? ":ss" : "")
        + (dot < 0 ? "" : "." + "S".repeat(digits.length() - dot - 1))
        + (twelveHours ? (clock.contains(" ") ? " a" : "a") : "");
  }

  /**
   * @param pointer to the time, where that is not the field's own
   */
  void addTo(RouteDraft draft, @Nullable String pointer) {
    SampleField field = fields.get(0);
    String sample = field.texts().get(0);
    String source =
        fields.size() == 1
            ? field.pointer()
            : "{" + field.pointer() + "} {" + fields.get(1).pointer() + "}";
    boolean hasZone =
        (unit != null && !unit.equals(SPREADSHEET_DAYS))
            || sample.matches(".*:.*(Z|UTC|GMT|[-+]\\d\\d(:?\\d\\d)?)");
    draft.option(
        "time",
        pointer == null ? source : pointer,
        Names.cite(sample)
            + " looks like the time of the reading."
            + (hasZone
                ? ""
                : " It has no zone, so the setting time_zone applies, or add timeZone."));
    if (unit != null) {
      draft.option("timeUnit", unit, "Only in this unit is it a date of our time.");
    }
    if (pattern != null) {
      draft.option(
          "timePattern",
          pattern,
          pattern.startsWith("y") || pattern.contains("MMM")
              ? "How the time is written."
              : "Check that the day (d) and the month (M) are the right way round.");
    }
  }
}
