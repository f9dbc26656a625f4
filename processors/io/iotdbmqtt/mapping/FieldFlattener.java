package io.iotdbmqtt.mapping;

import com.google.common.base.Splitter;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.mapping.FieldRules.Rule;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Flattens the values of a record into named fields, by the options {@code fields}, {@code name},
 * {@code value}, {@code valueType}, {@code split} and {@code join}.
 */
final class FieldFlattener {
  /** A long name would be copied for every value under it. */
  private static final int MAX_NAME_LENGTH = 1024;

  private static final int USUAL_WIDTH = 16;

  /** A value, or an object or array of them, and the name that the route gives it. */
  private record Root(Reference source, @Nullable TextTemplate name) {}

  private final List<Root> roots = new ArrayList<>();
  private final ReferenceParser references;
  private final UnmatchedOptions unmatched;
  private final OptionText stated;
  private final FieldRules rules;
  private final MissingValues missing;
  private final @Nullable ListKeys listKeys;
  private final @Nullable Reference valueType;
  private final @Nullable Splitter levels;
  private final String join;
  private final boolean optional;

  /** A long record is nothing without its value, whatever other fields it has. */
  private final boolean needsFirst;

  FieldFlattener(
      MappingOptions options,
      ReferenceParser references,
      MissingValues missing,
      UnmatchedOptions unmatched) {
    this.references = references;
    this.missing = missing;
    this.unmatched = unmatched;
    join = options.getJoin().strip();
    optional = options.isOptional();
    OptionText fields = new OptionText("fields", options.getFields());
    OptionText name = new OptionText("name", options.getName());
    OptionText value = new OptionText("value", options.getValue());
    OptionText type = new OptionText("valueType", options.getValueType());
    OptionText split = new OptionText("split", options.getSplit());
    split.needs(name);
    type.needs(value);
    String separator = split.isSet() ? split.separator() : null;
    levels = separator == null ? null : Splitter.on(separator).omitEmptyStrings();
    rules = new FieldRules(options, join, separator, unmatched);
    listKeys = ListKeys.of(options, unmatched);
    valueType = type.isSet() ? references.parseExpected(type, type.stripped()) : null;
    needsFirst = value.isSet();
    stated = value.isSet() ? value : fields;
    if (name.isSet() && !value.isSet() && fields.isSet()) {
      throw name.bad("beside the option fields, it needs the option value");
    }
    if (value.isSet() || !fields.isSet()) {
      roots.add(
          new Root(
              references.parse(value, value.orElse(".").stripped()),
              name.isSet() ? new TextTemplate(name, name.stripped(), references) : null));
    }
    for (OptionText.Pair pair : fields.pairs()) {
      roots.add(
          new Root(
              references.parseOptional(fields, pair.right()),
              pair.left() == null ? null : new TextTemplate(fields, pair.left(), references)));
    }
  }

  static String bounded(String name) {
    if (name.length() > MAX_NAME_LENGTH) {
      throw new RefusedException(
          "the name %s is longer than %s characters".formatted(Names.cite(name), MAX_NAME_LENGTH));
    }
    return name;
  }

  /** Whether {@code keyBy} makes one record of a list that would else be a batch. */
  boolean namesElementsOf(PayloadValue list) {
    return listKeys != null && listKeys.namesAllOf(list);
  }

  RecordFields newRecordFields() {
    return new RecordFields();
  }

  /** Empty for an object or array whose members go by their own names. */
  private String nameOf(Root root, PayloadValue value, RecordContext record) {
    if (root.name() != null) {
      return root.name().fill(record);
    }
    if (value.isContainer() && !value.hasText()) {
      return "";
    }
    if (!root.source().name().isEmpty()) {
      return root.source().name();
    }
    if (value.isContainer()) {
      return "";
    }
    return value.isMember() && !references.useKey() ? value.key() : "value";
  }

  /** The fields of one record. */
  final class RecordFields {
    private final List<String> names = new ArrayList<>(USUAL_WIDTH);
    private final List<PayloadValue> values = new ArrayList<>(USUAL_WIDTH);
    private final List<Rule> fieldRules = new ArrayList<>(USUAL_WIDTH);
    private List<String> deviceLevels = List.of();
    private int visited;

    private RecordFields() {}

    void addAll(RecordContext record) {
      PayloadValue fromLayout = record.layoutFields();
      if (fromLayout != null) {
        add(fromLayout, "", "", rules.outermost());
      }
      boolean found = fromLayout != null && !needsFirst;
      for (int i = 0; i < roots.size(); i++) {
        PayloadValue value = roots.get(i).source().find(record);
        if (value != null) {
          found = true;
          addRoot(i, value, record);
        } else if (i == 0 && needsFirst) {
          break;
        }
      }
      if (!found && !optional) {
        throw new RefusedException(stated.name() + ": the message has no " + stated.stripped());
      }
    }

    List<String> names() {
      return names;
    }

    /** What {@code split} has cut off the front of the name. */
    List<String> deviceLevels() {
      return deviceLevels;
    }

    /** The work that it took, in values. */
    int visited() {
      return visited;
    }

    void writeTo(Row row, ValueConverter.ForMessage converter, RowCollector rows) {
      for (int field = 0; field < values.size(); field++) {
        try {
          converter.write(values.get(field), fieldRules.get(field), row, field);
        } catch (RefusedException e) {
          rows.refuse(names.get(field), e);
        }
      }
    }

    private void addRoot(int index, PayloadValue value, RecordContext record) {
      String path = nameOf(roots.get(index), value, record);
      String name = path;
      Rule rule = rules.outermost();
      if (index == 0 && levels != null) {
        List<String> parts = levels.splitToList(bounded(path));
        if (!parts.isEmpty()) {
          deviceLevels = parts.subList(0, parts.size() - 1);
          name = parts.get(parts.size() - 1);
        }
      }
      PayloadValue type = index == 0 && valueType != null ? valueType.find(record) : null;
      if (type != null && type.type() != Type.NULL) {
        rule = rule.orOfType(Values.type(type.text()));
      }
      add(value, path, name, rule);
    }

    /**
     * @param path the flattened name, by which the rules go
     * @param name the same, after renaming what lies around the value
     */
    private void add(PayloadValue value, String path, String name, Rule outer) {
      Rule own = rules.of(bounded(path));
      if (own.excluded() && !path.isEmpty()) {
        return;
      }
      String stored = own.newName() == null ? name : own.newName();
      Rule rule = own.within(outer);
      if (!value.isContainer()) {
        addField(stored, value, rule);
        return;
      }
      PayloadValue ownText = value.ownText();
      if (ownText != null && path.isEmpty()) {
        add(ownText, "value", "value", rule);
      } else if (ownText != null) {
        addField(stored, ownText, rule);
      }
      addMembers(value, path, stored, rule);
    }

    private void addField(String name, PayloadValue value, Rule rule) {
      if (rule.included() && !missing.contains(value)) {
        Layout.checkWidth(names.size() + 1);
        names.add(name);
        values.add(value);
        fieldRules.add(rule);
      }
    }

    private void addMembers(PayloadValue container, String path, String name, Rule rule) {
      boolean renamed = !name.equals(path);
      List<PayloadValue> members = container.children();
      Map<String, Integer> keyCounts = listKeys == null ? Map.of() : new HashMap<>();
      visited += members.size();
      for (int i = 0; i < members.size(); i++) {
        PayloadValue member = members.get(i);
        boolean stored = !member.isTaken() && member.type() != Type.NULL;
        if (stored || unmatched.isOpen()) {
          String key =
              listKeys == null ? member.key() : keyOf(member, container, listKeys, keyCounts);
          String inner = path.isEmpty() ? key : path + join + key;
          if (stored) {
            add(member, inner, renamed ? name + join + key : inner, rule);
          } else {
            // It is there, so an option that names it is not misspelt.
            rules.of(inner);
          }
        }
      }
    }

    /** A key that comes again in one list gets a number, so that no element is lost. */
    private String keyOf(
        PayloadValue member, PayloadValue container, ListKeys keys, Map<String, Integer> counts) {
      boolean inList = container.type() == Type.ARRAY;
      String key = inList || member.isLoneElement() ? keys.takeKeyOf(member) : null;
      if (key == null) {
        return member.key();
      }
      if (!inList) {
        return member.key() + join + key;
      }
      int count = counts.merge(key, 1, Integer::sum);
      return count == 1 ? key : key + join + count;
    }
  }
}
