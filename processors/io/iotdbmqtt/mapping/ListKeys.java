package io.iotdbmqtt.mapping;

import io.iotdbmqtt.mapping.UnmatchedOptions.Expectation;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The option {@code keyBy}: names the elements of a list by a member, in place of their index. */
final class ListKeys {
  private final List<Pointer> members;
  private final Expectation expectation;

  private ListKeys(OptionText option, UnmatchedOptions unmatched) {
    members = option.words().stream().map(word -> Pointer.parse(option, word)).toList();
    for (Pointer member : members) {
      if (member.outward() > 0
          || member.steps().isEmpty()
          || member.steps().contains(Pointer.ANY)) {
        throw option.bad("it must name a member of the list's elements, such as type");
      }
    }
    expectation = unmatched.expect(option, option.stripped());
  }

  /** Null if the route does not state it. */
  static @Nullable ListKeys of(MappingOptions options, UnmatchedOptions unmatched) {
    OptionText option = new OptionText("keyBy", options.getKeyBy());
    return option.isSet() ? new ListKeys(option, unmatched) : null;
  }

  /** The element's name, whose member is then no field. Null if it has none. */
  @Nullable String takeKeyOf(PayloadValue element) {
    PayloadValue key = keyOf(element);
    if (key == null) {
      return null;
    }
    expectation.meet();
    key.take();
    return key.text();
  }

  /** Whether a list is one of named measurements, as opposed to records that hold such lists. */
  boolean namesAllOf(PayloadValue list) {
    return list.children().stream()
        .allMatch(
            element ->
                keyOf(element) != null
                    && element.children().stream().noneMatch(PayloadValue::isBatch));
  }

  private @Nullable PayloadValue keyOf(PayloadValue element) {
    for (Pointer member : members) {
      PayloadValue key = element.type() == PayloadValue.Type.OBJECT ? member.findIn(element) : null;
      if (key != null && key.hasText() && !key.text().isEmpty()) {
        return key;
      }
    }
    return null;
  }
}
