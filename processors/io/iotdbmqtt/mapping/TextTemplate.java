package io.iotdbmqtt.mapping;

import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** A name or a time, from constant text and from references in braces: {@code line_{topic[1]}}. */
final class TextTemplate {
  private final String option;

  /** One more than there are references, which stand between them. */
  private final List<String> constants = new ArrayList<>();

  private final List<Reference> parts = new ArrayList<>();

  TextTemplate(OptionText option, String written, ReferenceParser references) {
    this(option, written, references::parse);
  }

  TextTemplate(
      OptionText option, String written, BiFunction<OptionText, String, Reference> parser) {
    this.option = option.name();
    String text = Pointer.isExplicit(written) ? "{" + written + "}" : written;
    int from = 0;
    for (int open = text.indexOf('{'); open >= 0; open = text.indexOf('{', from)) {
      int close = text.indexOf('}', open);
      if (close < 0) {
        throw option.bad("a { is not closed");
      }
      constants.add(text.substring(from, open));
      parts.add(parser.apply(option, text.substring(open, close + 1)));
      from = close + 1;
    }
    constants.add(text.substring(from));
    if (text.isEmpty()) {
      throw option.bad("a name is empty");
    }
    if (constants.stream().anyMatch(constant -> constant.contains("}"))) {
      throw option.bad("a } has no {");
    }
    if (text.contains("${") || text.startsWith("$.")) {
      throw option.bad("write a field as {/field}, and a level of the topic as {topic[1]}");
    }
  }

  boolean isConstant() {
    return parts.isEmpty();
  }

  /** Whether the record has at least one of the parts. */
  boolean findsAny(RecordContext record, MissingValues missing) {
    return parts.stream()
        .map(part -> part.find(record))
        .anyMatch(value -> value != null && !missing.contains(value));
  }

  String fill(RecordContext record) {
    String name = constants.get(0);
    for (int i = 0; i < parts.size(); i++) {
      PayloadValue part = parts.get(i).find(record);
      String text = part == null || part.type() == Type.NULL ? "" : part.text();
      if (text.isEmpty()) {
        throw new RefusedException(option + ": the message has no " + parts.get(i).written());
      }
      name = name.concat(FieldFlattener.bounded(text)).concat(constants.get(i + 1));
    }
    return name;
  }
}
