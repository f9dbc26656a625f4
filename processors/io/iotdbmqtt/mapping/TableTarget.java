package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A database, a table, and the tags and attributes of a row. */
final class TableTarget implements RowTarget {
  /** Adds one tag or attribute of a record, or one for each member of an object. */
  @FunctionalInterface
  private interface Label {
    void add(RecordContext record, List<String> names, List<String> values);
  }

  private final TextTemplate database;
  private final TextTemplate table;
  private final List<Label> tags;
  private final List<Label> attributes;

  TableTarget(MappingOptions options, ReferenceParser references) {
    OptionText databaseOption =
        new OptionText("database", options.getDatabase()).orElse("{topic[0]}");
    OptionText tableOption = new OptionText("table", options.getTable());
    database = new TextTemplate(databaseOption, databaseOption.stripped(), references);
    table = new TextTemplate(tableOption, tableOption.stripped(), references);
    if (database.isConstant()) {
      try {
        Names.database(databaseOption.stripped());
      } catch (RefusedException e) {
        throw databaseOption.bad(String.valueOf(e.getMessage()));
      }
    }
    Set<String> taken = new HashSet<>();
    // Without a tag, the rows of several devices would overwrite each other.
    tags =
        labels(new OptionText("tags", options.getTags()), references, taken, !options.isOptional());
    attributes =
        labels(new OptionText("attributes", options.getAttributes()), references, taken, false);
  }

  @Override
  public Model model() {
    return Model.TABLE;
  }

  @Override
  public Place placeOf(RecordContext record) {
    List<String> path = List.of(database.fill(record), table.fill(record));
    List<String> tagNames = new ArrayList<>();
    List<String> attributeNames = new ArrayList<>();
    List<String> values = new ArrayList<>();
    tags.forEach(tag -> tag.add(record, tagNames, values));
    attributes.forEach(attribute -> attribute.add(record, attributeNames, values));
    return new Place(new Columns(Model.TABLE, path, tagNames, attributeNames), values);
  }

  private static List<Label> labels(
      OptionText option, ReferenceParser references, Set<String> taken, boolean required) {
    List<Label> labels = new ArrayList<>();
    for (OptionText.Pair pair : option.pairs()) {
      String text = pair.right();
      boolean oneSource =
          pair.left() == null || Pointer.isExplicit(text) || ReferenceParser.isBraced(text);
      Reference source = oneSource ? parse(option, text, references, required) : null;
      String name = pair.left() == null && source != null ? source.name() : pair.left();
      if (name == null || name.isEmpty()) {
        throw option.bad(Names.cite(text) + " needs a name, as in site={topic[1]}");
      }
      if (!taken.add(Names.column(name))) {
        throw option.bad("two tags or attributes are named " + Names.cite(name));
      }
      labels.add(
          source == null
              ? filled(name, new TextTemplate(option, text, references))
              : found(name, source, required));
    }
    return labels;
  }

  /** One that is required is refused by name where it is absent, and so needs no warning. */
  private static Reference parse(
      OptionText option, String text, ReferenceParser references, boolean required) {
    return required ? references.parse(option, text) : references.parseOptional(option, text);
  }

  private static Label filled(String name, TextTemplate template) {
    return (record, names, values) -> {
      names.add(name);
      values.add(Names.wellFormed(template.fill(record)));
    };
  }

  private static Label found(String name, Reference source, boolean required) {
    return (record, names, values) -> {
      PayloadValue field = source.find(record);
      if (field == null) {
        if (required) {
          throw new RefusedException("tags: the message has no " + source.written());
        }
      } else if (field.type() == Type.OBJECT && !field.hasText()) {
        field.children().forEach(member -> add(member.key(), member, names, values));
      } else {
        add(name, field, names, values);
      }
    };
  }

  private static void add(
      String name, PayloadValue value, List<String> names, List<String> values) {
    if (value.type() != Type.NULL) {
      names.add(FieldFlattener.bounded(name));
      values.add(Names.wellFormed(value.text()));
    }
  }
}
