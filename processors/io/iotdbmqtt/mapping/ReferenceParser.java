package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.mapping.UnmatchedOptions.Expectation;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Compiles the places that one mapping's options refer to, such as {@code /a | /b} and {@code
 * {topic[1]}}, and remembers which fields of the payload are among them.
 */
final class ReferenceParser {
  private record Pointed(Pointer pointer, @Nullable Expectation expectation) {}

  private final List<Pointed> pointed = new ArrayList<>();
  private final UnmatchedOptions unmatched;
  private final int depth;
  private final List<String> columns;
  private final List<String> layoutNames;
  private final String join;
  private final boolean optional;
  private final boolean presetsTime;
  private boolean useKey;

  /**
   * @param depth how many records lie around a record
   */
  ReferenceParser(
      PayloadKind kind,
      MappingOptions options,
      int depth,
      List<ByteField> layout,
      UnmatchedOptions unmatched) {
    this.depth = depth;
    this.unmatched = unmatched;
    layoutNames = layout.stream().map(ByteField::name).toList();
    columns =
        kind == PayloadKind.BINARY
            ? layoutNames
            : new OptionText("columns", options.getColumns()).words();
    join = options.getJoin().strip();
    optional = options.isOptional();
    presetsTime = kind == PayloadKind.SENML;
  }

  static boolean isBraced(String text) {
    return text.startsWith("{") && text.indexOf('}') == text.length() - 1;
  }

  /** Pointers as in {@code /a | /b}, or anything that braces can hold. */
  Reference parse(OptionText option, String text) {
    return parse(option, text, false);
  }

  /** For an option that passes over what is absent, and so warns if it never finds anything. */
  Reference parseExpected(OptionText option, String text) {
    return parse(option, text, !(presetsTime && option.name().equals("time")));
  }

  /** As {@link #parseExpected}, unless the route says that a message may lack it. */
  Reference parseOptional(OptionText option, String text) {
    return parse(option, text, !optional);
  }

  /** Whether an option uses the record's own key, which then does not name its value too. */
  boolean useKey() {
    return useKey;
  }

  /** The members of a record that options point at or into, once all options are compiled. */
  Set<String> pointedFields() {
    return pointed.stream()
        .map(Pointed::pointer)
        .filter(pointer -> pointer.outward() == 0)
        .map(pointer -> pointer.steps().get(0))
        .filter(name -> !layoutNames.contains(name))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Marks what the options point at, so that it does not become a field as well. */
  void takeFrom(RecordContext record) {
    for (int i = 0; i < pointed.size(); i++) {
      PayloadValue value = pointed.get(i).pointer().find(record);
      if (value != null) {
        value.take();
        Expectation expectation = pointed.get(i).expectation();
        if (expectation != null) {
          expectation.meet();
        }
      }
    }
  }

  private Reference parse(OptionText option, String written, boolean expected) {
    boolean braced = isBraced(written);
    String text = braced ? written.substring(1, written.length() - 1) : written;
    List<Function<RecordContext, @Nullable PayloadValue>> places = new ArrayList<>();
    List<Pointer> toFields = new ArrayList<>();
    String name = "";
    for (String place : option.split(text, '|')) {
      if (braced && !Pointer.isExplicit(place) && !place.equals(".")) {
        Function<RecordContext, @Nullable String> part = partOfMessage(option, place);
        places.add(record -> textValue(part.apply(record)));
      } else {
        Pointer pointer = pointer(option, place);
        places.add(pointer::find);
        name = name.isEmpty() ? pointer.name() : name;
        if (!pointer.steps().isEmpty()) {
          toFields.add(pointer);
        }
      }
    }
    Expectation expectation =
        expected && toFields.size() == places.size() ? unmatched.expect(option, text) : null;
    toFields.forEach(pointer -> pointed.add(new Pointed(pointer, expectation)));
    return new Reference(text, name, List.copyOf(places));
  }

  private Pointer pointer(OptionText option, String text) {
    Pointer pointer = Pointer.parse(option, text);
    if (pointer.outward() > depth) {
      throw option.bad("../ leads out further than the option each leads in");
    }
    if (depth == 0 && pointer.steps().contains(Pointer.ANY)) {
      throw option.bad("* in a pointer needs the option each");
    }
    if (!pointer.steps().isEmpty() && !columns.isEmpty()) {
      String first = pointer.steps().get(0);
      if (!columns.contains(first) && !layoutNames.contains(first)) {
        throw option.bad(
            Names.cite(first)
                + " is not one of the "
                + (columns.equals(layoutNames) ? "layout's fields" : "columns"));
      }
    }
    return pointer;
  }

  private Function<RecordContext, @Nullable String> partOfMessage(OptionText option, String text) {
    if (text.equals("client")) {
      return record -> record.origin().clientId();
    }
    if (text.equals("user")) {
      return record -> record.origin().user();
    }
    IndexRange slice = IndexRange.parse(text.equals("key") ? "key[-1]" : text);
    if (slice != null && slice.word().equals("topic")) {
      return record -> joined("/", slice.of(record.levels()));
    }
    if (slice != null && slice.word().equals("levels")) {
      return record -> joined(join, slice.of(record.levels()));
    }
    if (slice != null && slice.word().equals("key")) {
      if (depth == 0) {
        throw option.bad("{key} needs the option each");
      }
      useKey |= slice.from() == -1 || slice.from() == depth - 1;
      return record -> joined(join, slice.of(record.keys()));
    }
    throw option.bad(
        Names.cite("{" + text + "}")
            + " is none of {/field}, {topic[1]}, {levels[1:]}, {key}, {client} and {user}"
            + (text.contains("=")
                ? "; in YAML, put quotes around a value that starts with {"
                : ""));
  }

  private static String joined(String between, List<String> parts) {
    return parts.size() == 1 ? parts.get(0) : String.join(between, parts);
  }

  private static @Nullable PayloadValue textValue(@Nullable String text) {
    return text == null || text.isEmpty() ? null : PayloadValue.of(Type.WORD, text);
  }
}
