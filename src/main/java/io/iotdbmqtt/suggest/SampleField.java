package io.iotdbmqtt.suggest;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A field of a sample's records, with the values that it has in them.
 *
 * @param path the keys that lead to it from its record
 * @param outward how many records lie between the innermost and its own
 */
record SampleField(List<String> path, int outward, List<JsonNode> values) {
  /** What means nothing special in an option, in a URI or to Camel's property placeholders. */
  private static final Pattern PLAIN_KEY =
      Pattern.compile("[\\p{L}\\p{N}_$@]([\\p{L}\\p{N}_ .:()°-]{0,98}[\\p{L}\\p{N}_)])?");

  private static final int MAX_DEPTH = 4;
  private static final int MAX_FIELDS = 1000;

  /** The values in the records and in their objects. An array counts as one value. */
  static List<SampleField> of(List<JsonNode> records) {
    Map<List<String>, List<JsonNode>> values = new LinkedHashMap<>();
    records.forEach(record -> collect(record, List.of(), values));
    return values.entrySet().stream()
        .map(e -> new SampleField(e.getKey(), 0, e.getValue()))
        .toList();
  }

  private static void collect(
      JsonNode object, List<String> path, Map<List<String>, List<JsonNode>> values) {
    for (Map.Entry<String, JsonNode> member : object.properties()) {
      List<String> inner = Stream.concat(path.stream(), Stream.of(member.getKey())).toList();
      if (member.getValue().isObject() && inner.size() < MAX_DEPTH) {
        collect(member.getValue(), inner, values);
      } else if (!member.getValue().isNull()
          && (values.size() < MAX_FIELDS || values.containsKey(inner))) {
        values.computeIfAbsent(inner, first -> new ArrayList<>()).add(member.getValue());
      }
    }
  }

  /** The keys of the objects in an array. */
  static Stream<String> keysOf(JsonNode array) {
    return Streams.stream(array).flatMap(element -> Streams.stream(element.fieldNames()));
  }

  static boolean canPointAt(List<String> path) {
    return path.stream().allMatch(key -> PLAIN_KEY.matcher(key).matches() && !key.contains("RAW("));
  }

  /** Whether an option can name it with no quoting. */
  boolean canPointAt() {
    return canPointAt(path);
  }

  /** As seen from a record that lies within its own. */
  SampleField fromInside() {
    return new SampleField(path, outward + 1, values);
  }

  String pointer() {
    return (outward == 0 ? "/" : "../".repeat(outward)) + String.join("/", path);
  }

  String key() {
    return path.get(path.size() - 1);
  }

  /** Whether its key matches, in lower case and with only its letters and digits. */
  boolean isNamed(String regex) {
    return key().toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]", "").matches(regex);
  }

  boolean isSingleValue() {
    return values.stream().allMatch(JsonNode::isValueNode);
  }

  /** Its values as a mapping compares them. */
  List<String> texts() {
    return values.stream().map(SampleField::text).distinct().toList();
  }

  boolean allMatch(String regex) {
    Pattern pattern = Pattern.compile(regex);
    return isSingleValue() && texts().stream().allMatch(text -> pattern.matcher(text).matches());
  }

  static String text(JsonNode value) {
    return value.isNumber() && Double.isFinite(value.doubleValue())
        ? value.decimalValue().stripTrailingZeros().toPlainString()
        : value.asText().strip();
  }
}
