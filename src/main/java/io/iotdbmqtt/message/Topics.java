package io.iotdbmqtt.message;

import java.util.Optional;
import org.apiguardian.api.API;

/** The rules for topic names and filters (MQTT 5, section 4.7). */
@API(status = API.Status.INTERNAL)
public final class Topics {
  private Topics() {}

  public static String[] levels(String topic) {
    return topic.split("/", -1);
  }

  /** Why this is no topic filter, if it is none. */
  public static Optional<String> faultOfFilter(String filter) {
    if (filter.isEmpty() || filter.indexOf('\0') >= 0) {
      return Optional.of("it is empty or holds a NUL");
    }
    String[] levels = levels(filter);
    for (int i = 0; i < levels.length; i++) {
      String level = levels[i];
      if (level.contains("#") && (level.length() > 1 || i < levels.length - 1)) {
        return Optional.of("'#' must be the whole last level");
      }
      if (level.contains("+") && level.length() > 1) {
        return Optional.of("'+' must be a whole level");
      }
    }
    return Optional.empty();
  }

  /** By the levels alone: the rule for topics that start with '$' is the caller's. */
  public static boolean matches(String filter, String topic) {
    int at = 0;
    for (int from = 0; from <= filter.length(); ) {
      int length = endOfLevel(filter, from) - from;
      char wildcard = length == 1 ? filter.charAt(from) : '/';
      if (wildcard == '#') {
        return true;
      }
      if (at > topic.length()) {
        return false;
      }
      int end = endOfLevel(topic, at);
      if (wildcard != '+'
          && !(end - at == length && topic.regionMatches(at, filter, from, length))) {
        return false;
      }
      at = end + 1;
      from += length + 1;
    }
    return at > topic.length();
  }

  /** Where the level that begins at {@code from} ends. */
  public static int endOfLevel(String topic, int from) {
    int slash = topic.indexOf('/', from);
    return slash < 0 ? topic.length() : slash;
  }

  public static boolean isName(String topic) {
    return !topic.isEmpty()
        && topic.indexOf('+') < 0
        && topic.indexOf('#') < 0
        && topic.indexOf('\0') < 0;
  }
}
