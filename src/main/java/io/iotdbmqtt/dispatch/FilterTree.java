package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.message.Topics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Finds the most specific filter for a topic: a literal, then {@code +}, then {@code #}, level by
 * level. Unlike a subscription, a wildcard also takes topics that start with {@code $}, because
 * every message needs a route. It does not change once made.
 */
@API(status = API.Status.INTERNAL)
public final class FilterTree<T> {
  private final Map<String, FilterTree<T>> literals = new HashMap<>();
  private @Nullable FilterTree<T> anyLevel;
  private @Nullable T anyRest;
  private @Nullable T exact;

  private FilterTree() {}

  public static <T> FilterTree<T> of(Map<String, T> byFilter) {
    FilterTree<T> root = new FilterTree<>();
    byFilter.forEach(root::add);
    return root;
  }

  /** Whether some topic matches both filters. */
  static boolean overlap(String one, String other) {
    List<String> these = List.of(one.split("/", -1));
    List<String> those = List.of(other.split("/", -1));
    for (int i = 0; i < Math.max(these.size(), those.size()); i++) {
      String here = i < these.size() ? these.get(i) : null;
      String there = i < those.size() ? those.get(i) : null;
      if ("#".equals(here) || "#".equals(there)) {
        return true;
      }
      if (here == null
          || there == null
          || !(here.equals(there) || here.equals("+") || there.equals("+"))) {
        return false;
      }
    }
    return true;
  }

  public @Nullable T match(String topic) {
    return match(topic, 0);
  }

  private @Nullable T match(String topic, int from) {
    if (from > topic.length()) {
      return exact == null ? anyRest : exact;
    }
    int slash = topic.indexOf('/', from);
    int end = slash < 0 ? topic.length() : slash;
    FilterTree<T> literal = literals.isEmpty() ? null : literals.get(topic.substring(from, end));
    T found = literal == null ? null : literal.match(topic, end + 1);
    if (found == null && anyLevel != null) {
      found = anyLevel.match(topic, end + 1);
    }
    return found == null ? anyRest : found;
  }

  private void add(String filter, T value) {
    FilterTree<T> node = this;
    for (String level : Topics.levels(filter)) {
      if (level.equals("#")) {
        node.anyRest = value;
        return;
      }
      node = node.child(level);
    }
    node.exact = value;
  }

  private FilterTree<T> child(String level) {
    if (!level.equals("+")) {
      return literals.computeIfAbsent(level, unused -> new FilterTree<>());
    }
    if (anyLevel == null) {
      anyLevel = new FilterTree<>();
    }
    return anyLevel;
  }
}
