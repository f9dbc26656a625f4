package io.iotdbmqtt.mapping;

import io.iotdbmqtt.mapping.decode.PayloadValue;
import java.util.ArrayList;
import java.util.List;

/** The option {@code where}: the conditions that a record must all meet to be a reading. */
final class RecordFilter {
  static final String OPTION = "where";

  private record Condition(Reference field, String text, boolean mustEqual) {
    boolean isMetBy(RecordContext record) {
      PayloadValue value = field.find(record);
      boolean equal =
          value != null
              && (value.hasText()
                  ? value.text().equals(text)
                  : value.type() == PayloadValue.Type.NULL && text.equals("null"));
      return equal == mustEqual;
    }
  }

  private final List<Condition> conditions = new ArrayList<>();

  RecordFilter(MappingOptions options, ReferenceParser references) {
    OptionText where = new OptionText(OPTION, options.getWhere());
    for (String item : where.items()) {
      List<String> sides = where.split(item, '=');
      String left = sides.get(0);
      boolean unequal = left.endsWith("!");
      String field = unequal ? left.substring(0, left.length() - 1).strip() : left;
      if (sides.size() != 2
          || field.isEmpty()
          || sides.get(1).isEmpty()
          || field.matches(".*[<>~]")) {
        throw where.bad("each condition must be like /field=text or /field!=text");
      }
      conditions.add(
          new Condition(
              references.parseExpected(where, field), OptionText.unquoted(sides.get(1)), !unequal));
    }
  }

  boolean accepts(RecordContext record) {
    for (int i = 0; i < conditions.size(); i++) {
      if (!conditions.get(i).isMetBy(record)) {
        return false;
      }
    }
    return true;
  }
}
