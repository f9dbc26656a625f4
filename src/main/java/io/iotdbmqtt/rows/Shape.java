package io.iotdbmqtt.rows;

import java.util.List;
import java.util.Objects;
import org.apiguardian.api.API;

/**
 * Where a row goes, and the names of its columns, all as IoTDB takes them. Formatters reuse one
 * instance for the rows that repeat it, so that writers can group rows by it cheaply.
 */
@API(status = API.Status.STABLE)
public final class Shape {
  private final Model model;
  private final String database;
  private final String target;
  private final List<String> tags;
  private final List<String> attributes;
  private final List<String> fields;
  private final int hash;
  private final int namesLength;

  private Shape(
      Model model,
      String database,
      String target,
      List<String> tags,
      List<String> attributes,
      List<String> fields) {
    this.model = model;
    this.database = database;
    this.target = target;
    this.tags = List.copyOf(tags);
    this.attributes = List.copyOf(attributes);
    this.fields = List.copyOf(fields);
    hash = Objects.hash(database, target, tags, attributes, fields);
    namesLength =
        database.length()
            + target.length()
            + lengthOf(tags)
            + lengthOf(attributes)
            + lengthOf(fields);
  }

  private static int lengthOf(List<String> names) {
    int length = 0;
    for (String name : names) {
      length += Integer.BYTES + name.length();
    }
    return length;
  }

  /** About the bytes that all its names take in a call. */
  public int namesLength() {
    return namesLength;
  }

  /** The device is a whole path. It and the distinct measurements are quoted where needed. */
  public static Shape tree(String device, List<String> measurements) {
    return new Shape(Model.TREE, "", device, List.of(), List.of(), measurements);
  }

  /** The names are in lower case and not quoted, and no column's name repeats. */
  public static Shape table(
      String database,
      String table,
      List<String> tags,
      List<String> attributes,
      List<String> fields) {
    return new Shape(Model.TABLE, database, table, tags, attributes, fields);
  }

  public Model model() {
    return model;
  }

  /** Empty in the tree model. */
  public String database() {
    return database;
  }

  /** The device's path, or the table's name. */
  public String target() {
    return target;
  }

  public List<String> tags() {
    return tags;
  }

  public List<String> attributes() {
    return attributes;
  }

  /** The measurements, in the tree model. */
  public List<String> fields() {
    return fields;
  }

  @Override
  public boolean equals(Object other) {
    return this == other
        || (other instanceof Shape shape
            && hash == shape.hash
            && target.equals(shape.target)
            && database.equals(shape.database)
            && fields.equals(shape.fields)
            && tags.equals(shape.tags)
            && attributes.equals(shape.attributes));
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return model == Model.TREE ? target : database + "." + target;
  }
}
