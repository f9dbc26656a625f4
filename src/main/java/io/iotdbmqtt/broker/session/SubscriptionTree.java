package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.message.Topics;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All subscriptions, by the levels of their filters. Guarded by the {@link SessionStore}. */
final class SubscriptionTree {
  private final Level root = new Level();
  private volatile boolean empty = true;

  private static final class Level {
    final Map<String, Level> children = new HashMap<>(2);

    /** By the filter as written: one entry for the plain filter, and one for each share name. */
    final Map<String, Subscribers> byFilter = new HashMap<>(2);
  }

  /** The subscriptions that have the same filter. In a shared one, the next in turn is first. */
  record Subscribers(boolean shared, Map<MqttSession, Subscription> members) {}

  /** The one call that needs no lock. */
  boolean isEmpty() {
    return empty;
  }

  /** It replaces the session's subscription with the same filter. */
  void add(Subscription subscription) {
    Level node = root;
    for (String level : levelsOf(subscription.filter())) {
      node = node.children.computeIfAbsent(level, unused -> new Level());
    }
    node.byFilter
        .computeIfAbsent(
            subscription.filter(),
            filter -> new Subscribers(SubscriptionFilters.isShared(filter), new LinkedHashMap<>(2)))
        .members()
        .put(subscription.session(), subscription);
    empty = false;
  }

  void remove(Subscription subscription) {
    empty = remove(root, levelsOf(subscription.filter()), 0, subscription);
  }

  @Nullable Subscribers subscribersOf(String filter) {
    Level node = root;
    for (String level : levelsOf(filter)) {
      node = node.children.get(level);
      if (node == null) {
        return null;
      }
    }
    return node.byFilter.get(filter);
  }

  void match(String topic, List<Subscribers> found) {
    match(root, topic, 0, found);
  }

  private static void match(Level node, String topic, int from, List<Subscribers> found) {
    // MQTT-4.7.2-1
    boolean wildcards = from > 0 || topic.charAt(0) != '$';
    Level rest = wildcards ? node.children.get("#") : null;
    if (rest != null) {
      found.addAll(rest.byFilter.values());
    }
    if (from > topic.length()) {
      found.addAll(node.byFilter.values());
      return;
    }
    int end = Topics.endOfLevel(topic, from);
    Level literal = node.children.get(topic.substring(from, end));
    if (literal != null) {
      match(literal, topic, end + 1, found);
    }
    Level any = wildcards ? node.children.get("+") : null;
    if (any != null) {
      match(any, topic, end + 1, found);
    }
  }

  /** True if the node is left with nothing. */
  private static boolean remove(Level node, String[] levels, int depth, Subscription gone) {
    if (depth == levels.length) {
      Subscribers subscribers = node.byFilter.get(gone.filter());
      if (subscribers != null) {
        subscribers.members().remove(gone.session());
        if (subscribers.members().isEmpty()) {
          node.byFilter.remove(gone.filter());
        }
      }
    } else {
      Level child = node.children.get(levels[depth]);
      if (child != null && remove(child, levels, depth + 1, gone)) {
        node.children.remove(levels[depth]);
      }
    }
    return node.children.isEmpty() && node.byFilter.isEmpty();
  }

  private static String[] levelsOf(String filter) {
    return Topics.levels(SubscriptionFilters.topicFilter(filter));
  }
}
