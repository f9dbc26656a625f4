package io.iotdbmqtt.format.jars;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.NameKey;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.support.Encodings;
import java.lang.reflect.Array;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.apache.iotdb.mqtt.Message;
import org.apache.iotdb.mqtt.TableMessage;
import org.apache.iotdb.mqtt.TreeMessage;
import org.apache.tsfile.enums.TSDataType;
import org.apache.tsfile.utils.Binary;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Turns the messages of any generation into rows. It trusts nothing about them: any property may be
 * null, and any list may hold other things than its type says.
 */
@API(status = API.Status.INTERNAL)
public final class MessageReader {
  private static final int TREE = -1;

  /** The names are the device, or the database and the table, and then the columns. */
  private record Key(String names, int tags, int attributes) {}

  private final Layouts<Key> layouts = new Layouts<>(key -> key.names().length());

  /** The payload gives the topic, the receive time and the route's options. */
  public void read(Collection<?> messages, Payload payload, RowCollector rows) {
    int number = 0;
    for (Object message : messages) {
      if (messages.size() > 1) {
        rows.enter("message", ++number);
      }
      try {
        Object current = LegacyMessages.renewed(message);
        if (current instanceof TreeMessage tree) {
          readTree(tree, payload, rows);
        } else if (current instanceof TableMessage table) {
          readTable(table, payload, rows);
        } else if (current instanceof Row row) {
          rows.add(row);
        } else if (current != null) {
          rows.refuse(current.getClass().getName() + " is not a TreeMessage or a TableMessage");
        }
      } catch (RefusedException e) {
        rows.refuse(e);
      }
    }
  }

  private void readTree(TreeMessage message, Payload payload, RowCollector rows) {
    NameKey names = new NameKey();
    names.add(required(message.getDevice(), "device"));
    List<?> values = required(message.getValues(), "values");
    addNames(names, "measurements", message.getMeasurements(), values);
    Layout layout = layouts.get(new Key(names.pack(), TREE, 0), MessageReader::layout);
    Row row = layout.newRow(time(message, payload));
    fill(row, layout, values, message.getDataTypes(), false, rows);
  }

  private void readTable(TableMessage message, Payload payload, RowCollector rows) {
    NameKey names = new NameKey();
    String database = message.getDatabase();
    names.add(database == null ? payload.origin().topic().split("/", 2)[0] : database);
    names.add(required(message.getTable(), "table"));
    List<?> tags = orEmpty(message.getTagValues());
    List<?> attributes = orEmpty(message.getAttributeValues());
    List<?> values = required(message.getValues(), "values");
    addNames(names, "tagKeys", message.getTagKeys(), tags);
    addNames(names, "attributeKeys", message.getAttributeKeys(), attributes);
    addNames(names, "fields", message.getFields(), values);
    Key key = new Key(names.pack(), tags.size(), attributes.size());
    Layout layout = layouts.get(key, MessageReader::layout);
    Row row = layout.newRow(time(message, payload));
    for (int label = 0; label < tags.size() + attributes.size(); label++) {
      Object value =
          single(label < tags.size() ? tags.get(label) : attributes.get(label - tags.size()));
      row.setLabel(label, value == null ? null : text(value));
    }
    fill(row, layout, values, message.getDataTypes(), true, rows);
  }

  private static Layout layout(Key key) {
    List<String> names = NameKey.unpack(key.names());
    if (key.tags() == TREE) {
      return Layout.tree(
          Names.path(names.get(0)), names.subList(1, names.size()), Names::writtenNode);
    }
    int attributes = 2 + key.tags();
    int fields = attributes + key.attributes();
    return Layout.table(
        names.get(0),
        names.get(1),
        names.subList(2, attributes),
        names.subList(attributes, fields),
        names.subList(fields, names.size()));
  }

  private static void addNames(
      NameKey key, String property, @Nullable List<?> names, List<?> values) {
    checkSize(property, orEmpty(names), values);
    orEmpty(names).forEach(name -> key.add(Objects.toString(name, "")));
  }

  private static void fill(
      Row row,
      Layout layout,
      List<?> values,
      @Nullable List<?> types,
      boolean literalText,
      RowCollector rows) {
    if (types != null) {
      checkSize("dataTypes", types, values);
    }
    for (int field = 0; field < values.size(); field++) {
      try {
        Object value = single(values.get(field));
        Object type = types == null ? null : types.get(field);
        if (value != null) {
          set(row, field, value, type == null ? null : Values.type(type.toString()), literalText);
        }
      } catch (RefusedException e) {
        rows.refuse(layout.fieldName(field), e);
      }
    }
    layout.add(row, rows);
  }

  private static void set(
      Row row, int field, Object value, @Nullable TSDataType stated, boolean literalText) {
    if (value instanceof byte[] bytes && (stated == null || stated == TSDataType.BLOB)) {
      row.setBlob(field, bytes.clone());
    } else if (value instanceof Binary binary && stated == TSDataType.BLOB) {
      row.setBlob(field, binary.getValues().clone());
    } else if (value instanceof Integer day && stated == TSDataType.DATE) {
      String date = "%s-%s-%s".formatted(day / 10_000, twoDigits(day / 100), twoDigits(day));
      Values.setText(row, field, date, stated);
    } else if (value instanceof Number) {
      Values.setNumber(row, field, value.toString(), stated);
    } else if (literalText && (stated == TSDataType.TEXT || stated == TSDataType.STRING)) {
      row.setText(field, stated, text(value));
    } else {
      Values.setText(row, field, text(value), stated);
    }
  }

  private static String twoDigits(int number) {
    return Integer.toString(100 + number % 100).substring(1);
  }

  /** IoTDB 2.0.4 takes a table's value as a column, so its formatters wrap each in an array. */
  private static @Nullable Object single(@Nullable Object value) {
    if (value == null || value instanceof byte[] || !value.getClass().isArray()) {
      return value;
    }
    if (Array.getLength(value) != 1) {
      throw new RefusedException("an array of " + Array.getLength(value) + " is not one value");
    }
    return Array.get(value, 0);
  }

  private static String text(Object value) {
    if ((value instanceof Binary binary ? binary.getValues() : value) instanceof byte[] bytes) {
      try {
        return Encodings.decode(bytes, UTF_8);
      } catch (Encodings.UndecodableException e) {
        throw new RefusedException(String.valueOf(e.getMessage()));
      }
    }
    return Names.wellFormed(value.toString());
  }

  private static Time time(Message message, Payload payload) {
    Long time = message.getTimestamp();
    return time == null ? payload.receiveTime() : payload.times().of(time);
  }

  private static void checkSize(String property, List<?> list, List<?> values) {
    if (list.size() != values.size()) {
      throw new RefusedException(
          "the message has %s %s for %s values".formatted(list.size(), property, values.size()));
    }
  }

  private static List<?> orEmpty(@Nullable List<?> list) {
    return list == null ? List.of() : list;
  }

  private static <T> T required(@Nullable T value, String property) {
    if (value == null) {
      throw new RefusedException("the message has no " + property);
    }
    return value;
  }
}
