package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.support.SetupException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The text of an option, with its name for errors. Camel's endpoints take no YAML lists, so a list
 * is written with commas.
 *
 * @param text null if the route does not state it
 */
record OptionText(String name, @Nullable String text) {
  /** What Camel makes of a YAML map. */
  private static final Pattern MAP = Pattern.compile("(?s)\\{[^{}=]+=.+}");

  /** An item of a list, as {@code left=right} or only {@code right}. */
  record Pair(@Nullable String left, String right) {}

  SetupException bad(String problem) {
    return new SetupException(
        "Bad mapping option %s %s: %s.".formatted(name, Names.cite(stripped()), problem));
  }

  boolean isSet() {
    return text != null;
  }

  OptionText orElse(String defaultText) {
    return text == null ? new OptionText(name, defaultText) : this;
  }

  String stripped() {
    return text == null ? "" : text.strip();
  }

  /** Refuses this option where the other is not stated. */
  void needs(OptionText other) {
    if (isSet() && !other.isSet()) {
      throw bad("it needs the option " + other.name);
    }
  }

  /** The text as something to cut at, where tab and space may be written as words. */
  String separator() {
    String word = text != null && text.isBlank() ? text : stripped();
    if (word.isEmpty() || word.chars().anyMatch(c -> c == '"' || c == '\r' || c == '\n')) {
      throw bad("it cannot be empty, a quote or a line break; write tab or space for those");
    }
    return switch (word.toLowerCase(Locale.ROOT)) {
      case "tab", "\\t" -> "\t";
      case "space" -> " ";
      default -> word;
    };
  }

  /** The items of a list, with their quotes. */
  List<String> items() {
    return items(stripped());
  }

  List<String> words() {
    return items().stream().map(OptionText::unquoted).toList();
  }

  List<Pair> pairs() {
    String list = stripped();
    List<Pair> pairs = new ArrayList<>();
    for (String item :
        items(MAP.matcher(list).matches() ? list.substring(1, list.length() - 1) : list)) {
      List<String> sides = split(item, '=');
      if (sides.size() > 2 || sides.contains("")) {
        throw bad(Names.cite(item) + " is not like a=b");
      }
      String right = unquoted(sides.get(sides.size() - 1));
      pairs.add(new Pair(sides.size() == 2 ? unquoted(sides.get(0)) : null, right));
    }
    return pairs;
  }

  /** At each separator outside braces, double quotes and back-quotes. The parts are stripped. */
  List<String> split(String whole, char separator) {
    List<String> parts = new ArrayList<>();
    int from = 0;
    for (int at = 0; at < whole.length(); at++) {
      char c = whole.charAt(at);
      if (c == separator) {
        parts.add(whole.substring(from, at).strip());
        from = at + 1;
      } else if (c == '{' || c == '"' || c == '`') {
        at = whole.indexOf(c == '{' ? '}' : c, at + 1);
        if (at < 0) {
          throw bad("a " + c + " is not closed");
        }
      }
    }
    parts.add(whole.substring(from).strip());
    return parts;
  }

  private List<String> items(String list) {
    List<String> items = text == null ? List.of() : split(list, ',');
    if (items.contains("")) {
      throw bad("an item is empty");
    }
    return items;
  }

  static String unquoted(String item) {
    boolean quoted = item.length() > 1 && item.startsWith("\"") && item.endsWith("\"");
    return quoted ? item.substring(1, item.length() - 1) : item;
  }
}
