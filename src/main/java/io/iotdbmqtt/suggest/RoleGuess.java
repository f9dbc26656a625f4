package io.iotdbmqtt.suggest;

import io.iotdbmqtt.format.Names;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Guesses by their keys which fields name a device, name a value, hold it, or give its quality. */
final class RoleGuess {
  private static final List<String> VALUE = List.of("v|val|value", "measurementvalue|reading|wert");
  private static final List<String> NAME =
      List.of(
          "tag(name)?|name|metric|point|variable|parameter|measurement|signal|key|n",
          "type",
          "id|(tag|node|point)id|channel|sensor|address|register");
  private static final String DATA_TYPE =
      "(?i)(u?[sdl]?int|float|l?real|double|bool|string|d?word|number)\\w*|\\d+";
  private static final String DEVICE = "(dev|device|sensor|meter|machine|asset|station|node)";
  private static final List<String> ID =
      List.of(
          DEVICE + "(id|eui|no|sn)?",
          DEVICE + "name",
          "id|uid|sn|serial(no|number)?|mac|imei|eui|(gateway|gw)(id)?");
  private static final String QUALITY = "q|qc|qual|quality|valid|isvalid|good|statuscode";
  private static final String GOOD_WORD = "(?i)good|ok|valid";
  private static final String BAD_WORD = "(?i)(bad|invalid|uncertain|stale)[\\w ]{0,40}";

  private RoleGuess() {}

  /** The field with the value, of a record that has one value. */
  static Optional<SampleField> value(List<SampleField> fields) {
    return first(fields, VALUE, field -> field.outward() == 0 && field.path().size() == 1);
  }

  /** The field that says what the value is. */
  static Optional<SampleField> name(List<SampleField> fields) {
    return first(
        fields,
        NAME,
        field ->
            field.outward() == 0
                && isLabel(field)
                && !(field.isNamed("type") && field.allMatch(DATA_TYPE)));
  }

  /** The field that tells one device from another, among the fields of one record. */
  static Optional<SampleField> id(List<SampleField> fields) {
    // Deep in a message, a bare id is more often that of a part, such as an input.
    return first(
        fields,
        ID,
        field ->
            isLabel(field)
                && (!field.isNamed("id")
                    || field.path().size() == 1
                    || field.path().get(0).matches("(?i)" + DEVICE + ".*")));
  }

  /** What else may tell the elements of a list apart. */
  static Optional<SampleField> label(List<SampleField> fields) {
    return id(fields)
        .or(() -> first(fields, List.of("name|label|channel|type"), RoleGuess::isLabel));
  }

  /**
   * @param oneValue whether a record has one value. Beside several, q may be a reactive power.
   */
  static Optional<SampleField> quality(List<SampleField> fields, boolean oneValue) {
    return fields.stream()
        .filter(field -> field.outward() == 0 && field.path().size() == 1 && field.canPointAt())
        .filter(
            field ->
                field.isNamed(QUALITY)
                    ? field.allMatch("(?i)true|false|" + GOOD_WORD + "|" + BAD_WORD)
                        || (field.allMatch("\\d{1,10}") && (oneValue || !field.isNamed("q")))
                    : oneValue && field.isNamed("status") && field.allMatch("(?i)good|" + BAD_WORD))
        .findFirst();
  }

  /** False if the sample does not show which values are good. */
  static boolean addWhere(SampleField quality, RouteDraft draft) {
    List<String> seen = quality.texts();
    String pointer = quality.pointer();
    Optional<String> good =
        seen.stream().filter(text -> text.matches(GOOD_WORD + "|192")).findFirst();
    String condition;
    if (quality.allMatch("(?i)true|false")) {
      condition = pointer + "!=false";
    } else if (good.isPresent()) {
      condition = pointer + "=" + good.get();
    } else if (quality.allMatch(BAD_WORD)) {
      condition = seen.stream().map(bad -> pointer + "!=" + bad).collect(Collectors.joining(", "));
    } else if (quality.isNamed("statuscode") && quality.allMatch("0|\\d{10}")) {
      condition = pointer + "=0";
    } else if (quality.isNamed("qc")
        ? quality.allMatch("[0-3]")
        : seen.contains("1") && quality.allMatch("[01]")) {
      condition = pointer + "!=0";
    } else {
      draft.remark(
          "%s may be a quality flag. If %s means good, add the option where: %s=%s."
              .formatted(pointer, Names.cite(seen.get(0)), pointer, seen.get(0)));
      return false;
    }
    draft.option(
        "where",
        condition,
        pointer
            + " looks like a quality flag. A record that fails this is counted, and not stored.");
    return true;
  }

  private static boolean isLabel(SampleField field) {
    return field.allMatch("(?s)(?!(true|false|-?\\d+\\.\\d+)$).{1,200}");
  }

  /** The first field that a pattern names, by the order of the patterns. */
  private static Optional<SampleField> first(
      List<SampleField> fields, List<String> names, Predicate<SampleField> fits) {
    return names.stream()
        .flatMap(name -> fields.stream().filter(field -> field.isNamed(name)))
        .filter(field -> field.canPointAt() && fits.test(field))
        .findFirst();
  }
}
