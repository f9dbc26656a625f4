package io.iotdbmqtt.format.line;

import io.iotdbmqtt.format.BuiltInFormatter;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.NameKey;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import java.util.List;
import org.apiguardian.api.API;

/**
 * {@code table[,tag=v...] [attribute=v,...] field=v[,...] [timestamp]}, one row a line, in the
 * database that the topic's first level names. InfluxDB's line protocol is a subset.
 */
@API(status = API.Status.STABLE)
public final class LineFormatter extends BuiltInFormatter {
  /** The names are the database, the table and the columns, with their escapes. */
  private record Key(String names, int tags, int attributes) {}

  private final Layouts<Key> layouts = new Layouts<>(key -> key.names().length());

  @Override
  public String getName() {
    return "line";
  }

  @Override
  public Model model() {
    return Model.TABLE;
  }

  @Override
  public void read(Payload payload, RowCollector rows) {
    String topic = payload.origin().topic();
    int slash = topic.indexOf('/');
    String database = slash < 0 ? topic : topic.substring(0, slash);
    LineScanner line = new LineScanner(payload.text().toCharArray());
    NameKey names = new NameKey();
    while (line.findNext()) {
      rows.enter("line", line.number());
      try {
        line.scan();
        names.clear();
        names.add(database);
        line.addNamesTo(names);
        Key key = new Key(names.pack(), line.tags(), line.attributes());
        addRow(line, layouts.get(key, LineFormatter::layout), payload, rows);
      } catch (RefusedException e) {
        rows.refuse(e);
        line.skipBadLine();
      }
    }
  }

  private static void addRow(LineScanner line, Layout layout, Payload payload, RowCollector rows) {
    Time time = line.time(payload.times());
    Row row = layout.newRow(time == null ? payload.receiveTime() : time);
    int labels = line.tags() + line.attributes();
    for (int label = 0; label < labels; label++) {
      String value = LineScanner.unescaped(line.value(label), ", =");
      row.setLabel(label, value.isEmpty() || value.equals("null") ? null : value);
    }
    for (int field = 0; field < layout.width(); field++) {
      int pair = labels + field;
      boolean wellFormed = true;
      try {
        wellFormed =
            FieldValues.set(row, field, line.text(), line.valueStart(pair), line.valueEnd(pair));
      } catch (RefusedException e) {
        rows.refuse(layout.fieldName(field), e);
      }
      if (!wellFormed) {
        throw FieldValues.malformed(layout.fieldName(field), line.value(pair));
      }
    }
    layout.add(row, rows);
  }

  private static Layout layout(Key key) {
    List<String> names = NameKey.unpack(key.names());
    List<String> columns =
        names.stream().skip(2).map(name -> LineScanner.unescaped(name, ", =")).toList();
    int labels = key.tags() + key.attributes();
    return Layout.table(
        names.get(0),
        LineScanner.unescaped(names.get(1), ", "),
        columns.subList(0, key.tags()),
        columns.subList(key.tags(), labels),
        columns.subList(labels, columns.size()));
  }
}
