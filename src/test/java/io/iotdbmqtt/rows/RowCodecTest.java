package io.iotdbmqtt.rows;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.tsfile.enums.TSDataType;
import org.junit.jupiter.api.Test;

class RowCodecTest {
  @Test
  void rowsComeBackWithTheirLabelsTypesAndSpellings() {
    Shape wide =
        Shape.table(
            "db", "t", List.of("id"), List.of("note"), List.of("a", "b", "c", "d", "e", "f"));
    Row first = new Row(wide, 7, TimeUnit.SECONDS);
    first.setLabel(0, "泵");
    first.setShortDecimal(0, -2.5, 13);
    first.setLong(1, TSDataType.INT32, 7);
    first.setSpelling(1, "007");
    first.setText(2, TSDataType.STRING, "on");
    first.setBlob(3, new byte[] {1, -1});
    first.setBoolean(4, true);
    Shape narrow = Shape.table("db", "u", List.of(), List.of(), List.of("a"));
    Row second = new Row(narrow, 8, null);
    second.setLong(0, TSDataType.DATE, 1);
    ByteBuf stored = Unpooled.buffer();

    RowCodec.write(stored, List.of(first, second));
    List<Row> read = RowCodec.read(stored, Model.TABLE);

    assertThat(stored.isReadable()).isFalse();
    assertThat(read).extracting(Row::shape).containsExactly(wide, narrow);
    assertThat(read)
        .extracting(row -> row.timeIn(TimeUnit.MILLISECONDS))
        .containsExactly(7000L, 8L);
    Row row = read.get(0);
    assertThat(IntStream.range(0, 2).mapToObj(row::label)).containsExactly("泵", null);
    assertThat(IntStream.range(0, 6).mapToObj(row::type))
        .containsExactly(
            TSDataType.DOUBLE,
            TSDataType.INT32,
            TSDataType.STRING,
            TSDataType.BLOB,
            TSDataType.BOOLEAN,
            null);
    assertThat(IntStream.range(0, 5).mapToObj(row::textAt))
        .containsExactly("-2.50000000000000", "007", "on", "0x01ff", "true");
    assertThat(read.get(1).textAt(0)).isEqualTo("1970-01-02");
  }
}
