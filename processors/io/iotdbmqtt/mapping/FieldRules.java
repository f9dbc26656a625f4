package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.mapping.UnmatchedOptions.Expectation;
import io.iotdbmqtt.message.RefusedException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/**
 * The options that go by a field's flattened name: {@code include}, {@code exclude}, {@code
 * rename}, {@code types}, {@code scale} and {@code offset}.
 */
final class FieldRules {
  /** A gateway may send this many tags in turn. */
  private static final int MAX_REMEMBERED = 20_000;

  private static final int MAX_REMEMBERED_LENGTH = 200;
  private static final Rule NONE = new Rule(false, false, null, null, null, null);

  /** What the options say of one name. Of an object or array, it holds for all that is in it. */
  record Rule(
      boolean included,
      boolean excluded,
      @Nullable String newName,
      @Nullable TSDataType type,
      @Nullable BigDecimal scale,
      @Nullable BigDecimal offset) {

    /** Where this rule says nothing, that of the object or array around the field holds. */
    Rule within(Rule outer) {
      if (this == NONE) {
        return outer;
      }
      return new Rule(
          included || outer.included,
          false,
          null,
          type == null ? outer.type : type,
          scale == null ? outer.scale : scale,
          offset == null ? outer.offset : offset);
    }

    Rule orOfType(TSDataType other) {
      return type == null ? new Rule(included, excluded, newName, other, scale, offset) : this;
    }
  }

  /** One item of an option. */
  private record Item<T>(NamePattern pattern, T value, @Nullable Expectation expectation) {}

  private final String join;
  private final @Nullable String split;
  private final UnmatchedOptions unmatched;
  private final List<Item<Boolean>> include;
  private final List<Item<Boolean>> exclude;
  private final Map<String, Item<String>> rename = new HashMap<>();
  private final List<Item<TSDataType>> types = new ArrayList<>();
  private final List<Item<BigDecimal>> scales = new ArrayList<>();
  private final List<Item<BigDecimal>> offsets = new ArrayList<>();
  private final Map<String, Rule> remembered = new ConcurrentHashMap<>();
  private final Rule outermost;
  private final boolean empty;

  /**
   * @param split where names are cut into levels; a rule then goes by the last level too
   */
  FieldRules(
      MappingOptions options, String join, @Nullable String split, UnmatchedOptions unmatched) {
    this.join = join;
    this.split = split;
    this.unmatched = unmatched;
    include = readNames(new OptionText("include", options.getInclude()));
    exclude = readNames(new OptionText("exclude", options.getExclude()));
    readRenames(new OptionText("rename", options.getRename()));
    outermost =
        new Rule(
            include.isEmpty(),
            false,
            null,
            readValues(new OptionText("types", options.getTypes()), FieldRules::type, types),
            readValues(new OptionText("scale", options.getScale()), FieldRules::number, scales),
            readValues(new OptionText("offset", options.getOffset()), FieldRules::number, offsets));
    empty =
        rename.isEmpty()
            && List.of(include, exclude, types, scales, offsets).stream().allMatch(List::isEmpty);
  }

  /** What holds for the fields that no option names. */
  Rule outermost() {
    return outermost;
  }

  Rule of(String name) {
    Rule rule = empty ? NONE : remembered.get(name);
    if (rule == null) {
      if (remembered.size() >= MAX_REMEMBERED) {
        remembered.clear();
      }
      rule = decide(name);
      if (name.length() <= MAX_REMEMBERED_LENGTH) {
        remembered.put(name, rule);
      }
    }
    return rule;
  }

  private Rule decide(String name) {
    List<String> sent = new ArrayList<>(List.of(name));
    if (split != null && name.contains(split)) {
      sent.add(name.substring(name.lastIndexOf(split) + split.length()));
    }
    String newName =
        first(sent.stream().filter(rename::containsKey).map(rename::get).toList(), sent);
    List<String> names = new ArrayList<>(sent);
    if (newName != null) {
      names.add(newName);
    }
    Rule rule =
        new Rule(
            first(include, names) != null,
            first(exclude, sent) != null,
            newName,
            first(types, names),
            first(scales, names),
            first(offsets, names));
    return rule.equals(NONE) ? NONE : rule;
  }

  /** The value of the first item that matches. Every item that does counts as matched. */
  private static <T> @Nullable T first(List<Item<T>> items, List<String> names) {
    T found = null;
    for (Item<T> item : items) {
      if (names.stream().anyMatch(item.pattern()::matches)) {
        found = found == null ? item.value() : found;
        if (item.expectation() != null) {
          item.expectation().meet();
        }
      }
    }
    return found;
  }

  private List<Item<Boolean>> readNames(OptionText option) {
    return option.words().stream().map(word -> item(option, word, true)).toList();
  }

  private void readRenames(OptionText option) {
    for (OptionText.Pair pair : option.pairs()) {
      if (pair.left() == null || pair.left().contains("*") || pair.right().isEmpty()) {
        throw option.bad("each item must be like old=new, with no *");
      }
      if (rename.put(flattened(option, pair.left()), item(option, pair.left(), pair.right()))
          != null) {
        throw option.bad(Names.cite(pair.left()) + " is renamed twice");
      }
    }
  }

  /** Adds the items of the form {@code name=value}, and returns the one value with no name. */
  private <T> @Nullable T readValues(
      OptionText option, BiFunction<OptionText, String, T> parser, List<Item<T>> items) {
    T forOthers = null;
    for (OptionText.Pair pair : option.pairs()) {
      T value = parser.apply(option, pair.right());
      if (pair.left() != null) {
        // A whole name goes before the patterns.
        items.add(pair.left().contains("*") ? items.size() : 0, item(option, pair.left(), value));
      } else if (forOthers == null
          && !(value instanceof BigDecimal && !items.isEmpty() && isFractionAfterComma(pair))) {
        forOthers = value;
      } else {
        throw option.bad(
            "only one item can stand without a name, and a number's decimal mark is a point");
      }
    }
    return forOthers;
  }

  /** In {@code volt=0,1} the 1 is no item of its own. */
  private static boolean isFractionAfterComma(OptionText.Pair pair) {
    return pair.right().chars().allMatch(Character::isDigit);
  }

  private <T> Item<T> item(OptionText option, String name, T value) {
    return new Item<>(
        new NamePattern(flattened(option, name)),
        value,
        name.contains("*") ? null : unmatched.expect(option, name));
  }

  private static TSDataType type(OptionText option, String name) {
    try {
      return Values.type(name);
    } catch (RefusedException e) {
      throw option.bad(String.valueOf(e.getMessage()));
    }
  }

  private static BigDecimal number(OptionText option, String text) {
    BigDecimal number = ValueConverter.exactNumber(text);
    if (number == null) {
      throw option.bad(Names.cite(text) + " is not a number like 0.1 or -40");
    }
    return number;
  }

  /** A name may also be written as a pointer. */
  private String flattened(OptionText option, String name) {
    return name.startsWith("/") || name.startsWith("$.")
        ? String.join(join, Pointer.parse(option, name).steps())
        : name;
  }
}
