package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.tsfile.enums.TSDataType;

/**
 * One batch in the redo log: a version, the unit of its times, and its tablets as they were sent.
 * Each tablet has the number of its heading, which is spelled out where it first occurs.
 */
final class RedoFormat {
  private static final byte VERSION = 1;
  private static final int USUAL_OVERHEAD = 64;

  /** What many tablets have in common. */
  private record Heading(WriteOptions options, String database, TabletColumns columns) {}

  private RedoFormat() {}

  static ByteBuf encode(List<Tablet> tablets) {
    ByteBuf out =
        Unpooled.buffer(
            tablets.stream().mapToInt(it -> it.encoded().length() + USUAL_OVERHEAD).sum() + 256);
    out.writeByte(VERSION);
    Wire.writeText(out, tablets.get(0).precision.name());
    Map<Heading, Integer> numbers = new HashMap<>();
    for (Tablet tablet : tablets) {
      Heading heading = new Heading(tablet.options, tablet.shape.database(), tablet.columns());
      Integer known = numbers.putIfAbsent(heading, numbers.size());
      out.writeInt(known == null ? numbers.size() - 1 : known);
      if (known == null) {
        writeHeading(out, heading);
      }
      Wire.writeText(out, tablet.shape.target());
      out.writeInt(tablet.size());
      out.writeBytes(tablet.encoded().bytes(), 0, tablet.encoded().length());
    }
    return out;
  }

  /** One write for each tablet. Throws a runtime exception for bytes that it cannot read. */
  static List<PendingWrite> decode(byte[] entry, Model model) {
    ByteBuf in = Unpooled.wrappedBuffer(entry);
    byte version = in.readByte();
    if (version != VERSION) {
      throw new IllegalArgumentException("it has the unknown format " + version);
    }
    TimeUnit precision = TimeUnit.valueOf(Wire.readText(in));
    List<Heading> headings = new ArrayList<>();
    List<PendingWrite> writes = new ArrayList<>();
    while (in.isReadable()) {
      int number = in.readInt();
      if (number == headings.size()) {
        headings.add(readHeading(in));
      }
      Heading heading = headings.get(number);
      TabletColumns columns = heading.columns;
      String target = Wire.readText(in);
      Shape shape =
          model == Model.TREE
              ? Shape.tree(target, columns.fields())
              : Shape.table(
                  heading.database, target, columns.tags(), columns.attributes(), columns.fields());
      int count = in.readInt();
      writes.add(
          new PendingWrite(
              TabletCodec.decode(in, count, shape, columns.types(), precision), heading.options));
    }
    return writes;
  }

  private static void writeHeading(ByteBuf out, Heading heading) {
    Wire.writeText(out, heading.options.user());
    out.writeBoolean(heading.options.aligned());
    Wire.writeText(out, heading.database);
    TabletColumns columns = heading.columns;
    for (List<String> names : List.of(columns.tags(), columns.attributes(), columns.fields())) {
      Wire.writeTexts(out, names);
    }
    columns.types().forEach(type -> out.writeByte(type.serialize()));
  }

  private static Heading readHeading(ByteBuf in) {
    WriteOptions options = new WriteOptions(Wire.readOptionalText(in), in.readBoolean());
    String database = Wire.readText(in);
    List<String> tags = Wire.readTexts(in);
    List<String> attributes = Wire.readTexts(in);
    List<String> fields = Wire.readTexts(in);
    List<TSDataType> types = new ArrayList<>();
    fields.forEach(field -> types.add(TSDataType.deserialize(in.readByte())));
    return new Heading(options, database, new TabletColumns(tags, attributes, fields, types));
  }
}
