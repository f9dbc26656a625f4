package io.iotdbmqtt.rows;

import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;

/** The stored form of rows that wait. It keeps all that a formatter has put into them. */
@API(status = API.Status.INTERNAL)
public final class RowCodec {
  private static final byte ABSENT = -1;

  /** By their places, which are part of the stored format. */
  private static final List<TimeUnit> UNITS = List.of(TimeUnit.values());

  private RowCodec() {}

  public static void write(ByteBuf out, List<Row> rows) {
    out.writeInt(rows.size());
    Shape shape = null;
    for (Row row : rows) {
      boolean changes = !Objects.equals(row.shape(), shape);
      out.writeBoolean(changes);
      if (changes) {
        shape = row.shape();
        writeShape(out, shape);
      }
      writeRow(out, row);
    }
  }

  public static List<Row> read(ByteBuf in, Model model) {
    List<Row> rows = new ArrayList<>();
    Shape shape = null;
    for (int left = in.readInt(); left > 0; left--) {
      shape = in.readBoolean() ? readShape(in, model) : Objects.requireNonNull(shape);
      rows.add(readRow(in, shape));
    }
    return rows;
  }

  private static void writeShape(ByteBuf out, Shape shape) {
    Wire.writeText(out, shape.database());
    Wire.writeText(out, shape.target());
    List.of(shape.tags(), shape.attributes(), shape.fields())
        .forEach(names -> Wire.writeTexts(out, names));
  }

  private static Shape readShape(ByteBuf in, Model model) {
    String database = Wire.readText(in);
    String target = Wire.readText(in);
    List<String> tags = Wire.readTexts(in);
    List<String> attributes = Wire.readTexts(in);
    List<String> fields = Wire.readTexts(in);
    return model == Model.TREE
        ? Shape.tree(target, fields)
        : Shape.table(database, target, tags, attributes, fields);
  }

  private static void writeRow(ByteBuf out, Row row) {
    TimeUnit unit = row.timeUnit();
    out.writeLong(row.time()).writeByte(unit == null ? ABSENT : UNITS.indexOf(unit));
    for (int label = 0; label < row.labelCount(); label++) {
      Wire.writeText(out, row.label(label));
    }
    for (int field = 0; field < row.shape().fields().size(); field++) {
      TSDataType type = row.type(field);
      out.writeByte(type == null ? ABSENT : type.serialize());
      if (type == TSDataType.BLOB) {
        Wire.writeBytes(out, row.blobAt(field));
      } else if (type != null) {
        out.writeLong(row.longAt(field));
        Wire.writeText(out, row.spellingAt(field));
      }
    }
  }

  private static Row readRow(ByteBuf in, Shape shape) {
    long time = in.readLong();
    byte unit = in.readByte();
    Row row = new Row(shape, time, unit == ABSENT ? null : UNITS.get(unit));
    for (int label = 0; label < row.labelCount(); label++) {
      row.setLabel(label, Wire.readOptionalText(in));
    }
    for (int field = 0; field < shape.fields().size(); field++) {
      byte code = in.readByte();
      if (code == TSDataType.BLOB.serialize()) {
        row.setBlob(field, Wire.readBytes(in));
      } else if (code != ABSENT) {
        row.setLong(field, TSDataType.deserialize(code), in.readLong());
        String text = Wire.readOptionalText(in);
        if (text != null) {
          row.setSpelling(field, text);
        }
      }
    }
    return row;
  }
}
