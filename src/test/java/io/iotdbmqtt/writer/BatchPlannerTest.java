package io.iotdbmqtt.writer;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.netty.buffer.ByteBufUtil;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class BatchPlannerTest {
  private static final WriteOptions[] OPTIONS = {
    new WriteOptions(null, false), new WriteOptions("a", false), new WriteOptions("a", true)
  };

  @Property(seed = "1", tries = 400)
  void plannedEncodedAndDecodedRowsLeaveWhatTheMessagesWouldOneByOne(
      @ForAll long seed, @ForAll Model model) {
    Random random = new Random(seed);
    List<PendingWrite> writes = new ArrayList<>();
    for (int i = random.nextInt(60); i >= 0; i--) {
      List<Row> rows =
          IntStream.rangeClosed(0, random.nextInt(3)).mapToObj(n -> row(random, model)).toList();
      writes.add(new PendingWrite(rows, OPTIONS[Math.max(0, random.nextInt(8) - 5)]));
    }
    List<Tablet> tablets =
        BatchPlanner.plan(writes, MILLISECONDS).stream().flatMap(List::stream).toList();
    List<PendingWrite> redone =
        RedoFormat.decode(ByteBufUtil.getBytes(RedoFormat.encode(tablets)), model);
    assertThat(applied(redone)).isEqualTo(applied(writes));
  }

  @Example
  void devicesThatTakeTurnsGetOneTabletEach() {
    List<PendingWrite> writes =
        IntStream.range(0, 300)
            .mapToObj(i -> Host.row(Host.device("root.a.d" + i % 2, "s" + i % 3), i / 6, 1.0))
            .map(row -> new PendingWrite(List.of(row), OPTIONS[0]))
            .toList();
    assertThat(BatchPlanner.plan(writes, MILLISECONDS))
        .singleElement()
        .matches(it -> it.size() == 6);
  }

  @Example
  void rowsThatIoTDBCannotTakeAreRefusedAlone() {
    Shape shape = Host.device("root.a.d", "s");
    PendingWrite write =
        new PendingWrite(
            List.of(
                Host.row(shape, Long.MIN_VALUE, 1.0),
                Host.row(shape, 1, "x".repeat(17 << 20)),
                Host.row(shape, 2, 1.0)),
            OPTIONS[0]);
    assertThat(BatchPlanner.plan(List.of(write), MILLISECONDS).get(0).get(0).size()).isEqualTo(1);
    assertThat(write.refusal()).contains("out of range", "16 MB");
  }

  private static Row row(Random random, Model model) {
    String[] fields = random.nextBoolean() ? new String[] {"a", "b"} : new String[] {"b"};
    String target = "t" + random.nextInt(2);
    List<Object> values = new ArrayList<>();
    if (model == Model.TABLE) {
      values.add(random.nextInt(4) == 0 ? null : "é" + random.nextInt(2));
      values.add(random.nextInt(3) == 0 ? null : "n" + random.nextInt(2));
    }
    for (int field = 0; field < fields.length; field++) {
      values.add(field == 1 && random.nextInt(3) == 0 ? null : value(random));
    }
    Shape shape =
        model == Model.TREE
            ? Host.device("root." + target, fields)
            : Host.table("db" + random.nextInt(2), target, fields);
    return Host.row(shape, random.nextInt(5) - 1, values.toArray());
  }

  private static Object value(Random random) {
    return switch (random.nextInt(20)) {
      case 0 -> random.nextFloat();
      case 1 -> random.nextLong();
      case 2 -> random.nextInt();
      case 3 -> random.nextBoolean();
      case 4 -> "温".repeat(random.nextInt(40));
      case 5 -> LocalDate.ofEpochDay(random.nextInt(30_000));
      case 6 -> new byte[random.nextInt(3)];
      default -> random.nextDouble();
    };
  }

  /** Each point and attribute, as IoTDB would have it in the end. */
  private static Map<String, String> applied(List<PendingWrite> writes) {
    Map<String, String> state = new HashMap<>();
    for (PendingWrite write : writes) {
      for (Row row : write.rows) {
        String device = row.shape() + " " + RowOrder.tags(row);
        if (row.shape().model() == Model.TABLE && row.label(1) != null) {
          state.put(device, row.label(1));
        }
        for (int field = 0; field < row.shape().fields().size(); field++) {
          if (row.type(field) != null) {
            state.put(
                device + row.shape().fields().get(field) + row.timeIn(MILLISECONDS),
                write.options + " " + row.type(field) + " " + row.textAt(field));
          }
        }
      }
    }
    return state;
  }
}
