package io.iotdbmqtt.suggest;

import com.google.common.base.CharMatcher;
import io.iotdbmqtt.message.Topics;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Guesses from one topic the filter for all devices of its kind, and the path of their rows. */
final class TopicGuess {
  /** What can stand in an endpoint's URI as it is. */
  private static final Pattern LITERAL = Pattern.compile("\\$?[\\p{L}\\p{N}_.-]*");

  private static final Pattern DATABASE = Pattern.compile("[A-Za-z][A-Za-z0-9_]{0,49}");
  private static final int MAX_ID_LENGTH = 60;

  private final List<String> levels;
  private final List<String> filter = new ArrayList<>();

  TopicGuess(String topic) {
    levels = List.of(Topics.levels(topic));
    for (String level : levels) {
      boolean namesOneDevice =
          !filter.isEmpty()
              && CharMatcher.inRange('0', '9').matchesAnyOf(level)
              && !level.matches("v\\d");
      filter.add(namesOneDevice || !LITERAL.matcher(level).matches() ? "+" : level);
    }
  }

  String filter() {
    return String.join("/", filter);
  }

  String filterComment() {
    return filter.contains("+")
        ? "A + stands for a level that seems to differ from device to device."
        : "Only this topic. Write + for a level that differs from device to device.";
  }

  /** Two filters get two ids as a rule, since a route replaces another of the same id. */
  String routeId() {
    String words =
        CharMatcher.is('-').trimFrom(filter().replace("+", "any").replaceAll("[^A-Za-z0-9]+", "-"));
    boolean isWhole = words.length() <= MAX_ID_LENGTH && filter().matches("[\\w/+$.-]+");
    String id =
        isWhole && !words.isEmpty() ? words : "topic-" + Integer.toHexString(filter().hashCode());
    // With one level, it could be the id of a default route, such as store.
    return levels.size() == 1 ? id + "-messages" : id;
  }

  boolean hasLevel(String text) {
    return levels.contains(text);
  }

  /**
   * @param withLastLevel false where the last level names the value
   */
  String device(boolean withLastLevel) {
    String end = withLastLevel ? "" : "-1";
    return levels.size() > (withLastLevel ? 1 : 2) && DATABASE.matcher(levels.get(0)).matches()
        ? "root." + levels.get(0) + ".{levels[1:" + end + "]}"
        : "root.mqtt." + (withLastLevel ? "{levels}" : "{levels[:-1]}");
  }
}
