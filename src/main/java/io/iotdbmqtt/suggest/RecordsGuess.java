package io.iotdbmqtt.suggest;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Guesses where a document's records are. A list becomes records if its elements have a time, an id
 * or a quality of their own. Any other list is left to be flattened.
 *
 * @param each the option's value; empty if the document is the record
 * @param fields those of the record, and then those of the records around it
 * @param count how many records the sample has
 * @param keyed whether the records are the members of an object
 */
record RecordsGuess(String each, List<SampleField> fields, int count, boolean keyed) {
  private static final int MAX_RECORDS = 200;
  private static final int MAX_LEVELS = 3;

  /** Lists that stand beside a message's readings, and are often empty. */
  private static final String SIDE_LIST =
      "(?i).*(metadata|rxinfo|gateways|alarms|alerts|errors|faults|warnings)";

  /** An object or an array, and what it holds in all the records around it. */
  private record Container(List<String> path, boolean keyed, List<JsonNode> elements) {}

  static RecordsGuess of(List<JsonNode> documents) {
    List<JsonNode> records =
        documents.stream()
            .flatMap(
                document -> isListOfObjects(document) ? elements(document) : Stream.of(document))
            .limit(MAX_RECORDS)
            .toList();
    RecordsGuess guess = new RecordsGuess("", SampleField.of(records), records.size(), false);
    for (int level = 0; level < MAX_LEVELS; level++) {
      Optional<Container> inner = bestContainer(records, MAX_LEVELS - level);
      if (inner.isEmpty()
          || (inner.get().path.isEmpty() && level == 0 && documents.get(0).isArray())) {
        break;
      }
      records = inner.get().elements;
      guess = guess.entering(inner.get());
    }
    return guess;
  }

  private RecordsGuess entering(Container inner) {
    Stream<SampleField> around =
        fields.stream()
            .filter(field -> field.outward() > 0 || !startsWith(field.path(), inner.path))
            .map(SampleField::fromInside);
    String steps = inner.path.stream().map(key -> "/" + key).reduce("", String::concat);
    return new RecordsGuess(
        each + steps + "/*",
        Stream.concat(SampleField.of(inner.elements).stream(), around).toList(),
        inner.elements.size(),
        inner.keyed);
  }

  private static Optional<Container> bestContainer(List<JsonNode> records, int levelsLeft) {
    List<List<String>> paths = new ArrayList<>();
    if (levelsLeft > 0 && !records.isEmpty()) {
      collectPaths(records.get(0), List.of(), paths);
    }
    return paths.stream()
        .map(path -> container(records, path))
        .filter(container -> container.path.stream().noneMatch(key -> key.matches(SIDE_LIST)))
        .filter(container -> holdsRecords(container, levelsLeft))
        .max(Comparator.comparingInt(container -> container.elements.size()));
  }

  private static void collectPaths(JsonNode node, List<String> path, List<List<String>> paths) {
    if (!SampleField.canPointAt(path) || paths.size() > MAX_RECORDS) {
      return;
    }
    if (isListOfObjects(node) || (node.isObject() && holdsOnlyObjects(node))) {
      paths.add(path);
    }
    if (path.size() < MAX_LEVELS) {
      node.properties()
          .forEach(
              member ->
                  collectPaths(
                      member.getValue(),
                      Stream.concat(path.stream(), Stream.of(member.getKey())).toList(),
                      paths));
    }
  }

  private static Container container(List<JsonNode> records, List<String> path) {
    List<JsonNode> found = new ArrayList<>();
    for (JsonNode record : records) {
      JsonNode node = record;
      for (String key : path) {
        node = node.path(key);
      }
      found.add(node);
    }
    return new Container(
        path,
        found.get(0).isObject(),
        found.stream().flatMap(RecordsGuess::elements).limit(MAX_RECORDS).toList());
  }

  private static boolean holdsRecords(Container container, int levelsLeft) {
    List<SampleField> fields = SampleField.of(container.elements);
    boolean oneValue = RoleGuess.value(fields).isPresent();
    boolean timed =
        TimeGuess.among(fields)
            .map(time -> time.fields().get(0))
            .filter(time -> !container.keyed || time.path().size() == 1)
            .filter(time -> time.values().size() * 2 > container.elements.size())
            .isPresent();
    boolean ownState = timed || RoleGuess.quality(fields, oneValue).isPresent();
    if (container.keyed) {
      return ownState && (oneValue || container.elements.size() > 1);
    }
    return timed
        || RoleGuess.label(fields).isPresent()
        || (oneValue && RoleGuess.name(fields).isPresent())
        || bestContainer(container.elements, levelsLeft - 1).isPresent();
  }

  private static boolean isListOfObjects(JsonNode node) {
    return node.isArray() && holdsOnlyObjects(node);
  }

  private static boolean holdsOnlyObjects(JsonNode container) {
    return !container.isEmpty() && elements(container).allMatch(JsonNode::isObject);
  }

  private static Stream<JsonNode> elements(JsonNode container) {
    return Streams.stream(container);
  }

  private static boolean startsWith(List<String> path, List<String> prefix) {
    return path.size() >= prefix.size() && path.subList(0, prefix.size()).equals(prefix);
  }
}
