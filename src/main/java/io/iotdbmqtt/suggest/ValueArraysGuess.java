package io.iotdbmqtt.suggest;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Guesses whether arrays hold the samples of a series: beside an array of times, as pairs of a time
 * and a value, or as a waveform with a start and an interval.
 */
final class ValueArraysGuess {
  private static final String INTERVAL = "(sampl(e|ing))?(interval|period|step|dt)(s|ms|us|ns)?";
  private static final String RATE = "(sampl(e|ing))?rate(hz)?|sampl(e|ing)freq(uency)?|fs|odr";
  private static final Map<String, Integer> DIGITS = Map.of("s", 0, "ms", 3, "us", 6, "ns", 9);
  private static final int MAX_SAMPLES = 200;

  private ValueArraysGuess() {}

  /**
   * Adds the options for the first form that fits.
   *
   * @return the fields that those options use; none if no form fits
   */
  static List<SampleField> addOptions(RecordsGuess records, RouteDraft draft) {
    List<SampleField> arrays =
        records.fields().stream()
            .filter(field -> field.outward() == 0 && field.canPointAt())
            .filter(field -> field.values().get(0).isArray() && !field.values().get(0).isEmpty())
            .toList();
    for (SampleField array : arrays) {
      List<SampleField> used =
          array.values().get(0).get(0).isArray()
              ? asTuples(array, records, draft)
              : asTimes(array, arrays, records, draft);
      if (!used.isEmpty()) {
        return used;
      }
    }
    return asWaveform(arrays, records, draft);
  }

  private static List<SampleField> asTuples(
      SampleField array, RecordsGuess records, RouteDraft draft) {
    List<JsonNode> firsts = elements(array).stream().map(tuple -> tuple.path(0)).toList();
    int width = array.values().get(0).get(0).size();
    Optional<TimeGuess> time = TimeGuess.of(new SampleField(List.of("time"), 0, firsts), List.of());
    if (time.isEmpty() || width < 2 || width > MAX_SAMPLES) {
      return List.of();
    }
    each(array, records, draft, "Each element is a list of a time and its values.");
    time.get().addTo(draft, "/0");
    draft.option(
        "fields",
        IntStream.range(1, width)
            .mapToObj(at -> array.key() + (width == 2 ? "" : "_" + at) + "=/" + at)
            .collect(Collectors.joining(", ")),
        "The values after the time. Give them their names.");
    return List.of(array);
  }

  private static List<SampleField> asTimes(
      SampleField times, List<SampleField> arrays, RecordsGuess records, RouteDraft draft) {
    Optional<TimeGuess> time =
        TimeGuess.of(new SampleField(times.path(), 0, elements(times)), List.of());
    List<SampleField> used = new ArrayList<>(ofTheSameLength(times, arrays));
    used.remove(times);
    if (time.isEmpty() || used.isEmpty()) {
      return List.of();
    }
    each(times, records, draft, "This array holds times, and the others a value for each.");
    time.get().addTo(draft, ".");
    addColumns(used, times, draft);
    used.add(times);
    return used;
  }

  private static List<SampleField> asWaveform(
      List<SampleField> arrays, RecordsGuess records, RouteDraft draft) {
    List<SampleField> waves =
        arrays.stream().filter(a -> a.values().get(0).get(0).isNumber()).toList();
    Optional<TimeGuess> start = TimeGuess.among(records.fields());
    Optional<SampleField> spacing =
        records.fields().stream()
            .filter(field -> field.canPointAt() && field.isNamed(INTERVAL + "|" + RATE))
            .filter(field -> field.allMatch("(?=.*[1-9])\\d{1,12}(\\.\\d{1,12})?"))
            .findFirst();
    if (waves.isEmpty()
        || start.isEmpty()
        || spacing.isEmpty()
        || start.get().fields().size() > 1) {
      return List.of();
    }
    List<SampleField> used = new ArrayList<>(ofTheSameLength(waves.get(0), waves));
    SampleField time = start.get().fields().get(0);
    each(waves.get(0), records, draft, "This array looks like a waveform: a row for each sample.");
    start.get().addTo(draft, time.fromInside().pointer());
    addInterval(spacing.get(), start.get().unit(), draft);
    addColumns(used, waves.get(0), draft);
    used.addAll(List.of(time, spacing.get()));
    return used;
  }

  private static void addInterval(
      SampleField spacing, @Nullable String timeUnit, RouteDraft draft) {
    String unit = timeUnit == null ? "ms" : timeUnit;
    if (timeUnit == null) {
      draft.option("timeUnit", unit, "The unit of the interval.");
    }
    BigDecimal number = new BigDecimal(spacing.texts().get(0));
    String named =
        DIGITS.keySet().stream()
            .filter(ending -> spacing.isNamed(".*(interval|period|step|dt)" + ending))
            .findFirst()
            .orElse(unit);
    if (spacing.isNamed(INTERVAL) && named.equals(unit)) {
      draft.option(
          "interval",
          spacing.fromInside().pointer(),
          "The time between two samples. Check that it is in " + unit + ".");
      return;
    }
    BigDecimal seconds =
        spacing.isNamed(RATE)
            ? BigDecimal.ONE.divide(number, MathContext.DECIMAL64)
            : number.movePointLeft(DIGITS.getOrDefault(named, 0));
    draft.option(
        "interval",
        seconds.movePointRight(DIGITS.getOrDefault(unit, 0)).stripTrailingZeros().toPlainString(),
        "The time between two samples in %s, worked out from the sample's %s. Change it with that."
            .formatted(unit, spacing.pointer()));
  }

  private static void each(
      SampleField array, RecordsGuess records, RouteDraft draft, String comment) {
    draft.option("each", records.each() + array.pointer() + "/*", comment);
  }

  private static void addColumns(List<SampleField> arrays, SampleField walked, RouteDraft draft) {
    draft.option(
        "fields",
        arrays.stream()
            .map(
                array ->
                    String.join("_", array.path())
                        + "="
                        + (array == walked ? "." : array.fromInside().pointer() + "/*"))
            .collect(Collectors.joining(", ")),
        "The . is the sample itself, and a * is its place in another array.");
  }

  private static List<SampleField> ofTheSameLength(SampleField array, List<SampleField> arrays) {
    int length = array.values().get(0).size();
    return arrays.stream().filter(other -> other.values().get(0).size() == length).toList();
  }

  private static List<JsonNode> elements(SampleField array) {
    return Streams.stream(array.values().get(0)).limit(MAX_SAMPLES).toList();
  }
}
