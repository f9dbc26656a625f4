package io.iotdbmqtt.format.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.settings.Settings;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** The quick reader must give just what the general one gives, or nothing. */
class CommonJsonReaderTest {
  private static final FormatOptions OPTIONS = FormatOptions.of(Settings.of(Map.of()));
  private static final String MARKS = "\"\\{}[],: \n\t.-+e09tn";
  private final JsonFormatter general = new JsonFormatter();
  private final Layouts<Object> layouts = new Layouts<>(key -> 1);

  @Property(seed = "1", tries = 3000)
  void aCommonPayloadIsReadAsJacksonReadsIt(@ForAll Random random) {
    assertThat(agrees(payload(random))).isTrue();
  }

  @Property(seed = "2", tries = 20_000)
  void aDamagedOneIsReadTheSameOrLeftAlone(@ForAll Random random) {
    StringBuilder text = new StringBuilder(payload(random));
    int at = random.nextInt(text.length());
    char mark = MARKS.charAt(random.nextInt(MARKS.length()));
    switch (random.nextInt(4)) {
      case 0 -> text.deleteCharAt(at);
      case 1 -> text.setCharAt(at, mark);
      case 2 -> text.setLength(at);
      default -> text.insert(at, mark);
    }
    agrees(text.toString());
  }

  /** Returns whether the quick reader took the payload. */
  private boolean agrees(String json) {
    byte[] text = json.getBytes(UTF_8);
    Payload payload =
        new Payload(text, new Origin("t", "c", null, Instant.ofEpochMilli(9)), OPTIONS);
    RowCollector quick = new RowCollector(Model.TREE);
    if (!new CommonJsonReader(text, payload, layouts, quick).read()) {
      assertThat(quick.rows()).isEmpty();
      assertThat(quick.refusal()).isNull();
      return false;
    }
    RowCollector expected = new RowCollector(Model.TREE);
    general.readAnyForm(text, payload, expected);
    assertThat(expected.refusal()).as(json).isNull();
    assertThat(contents(quick)).as(json).isEqualTo(contents(expected));
    return true;
  }

  private static List<Object> contents(RowCollector rows) {
    List<Object> all = new ArrayList<>();
    for (Row row : rows.rows()) {
      all.addAll(List.of(row.shape(), row.timeIn(TimeUnit.MILLISECONDS), row.getFields()));
      IntStream.range(0, row.shape().fields().size()).forEach(at -> all.add(row.textAt(at)));
    }
    return all;
  }

  private static String payload(Random random) {
    return random.nextInt(4) == 0 ? list(2, unused -> object(random)) : object(random);
  }

  private static String object(Random random) {
    int width = 1 + random.nextInt(4);
    int times = random.nextInt(4);
    String blank = List.of("", " ", "\r\n\t").get(random.nextInt(3));
    IntFunction<String> time = unused -> String.valueOf(random.nextLong(1L << 43));
    IntFunction<String> values = unused -> list(width, field -> blank + value(random));
    List<String> members = new ArrayList<>();
    members.add("\"device\":" + blank + "\"root.a.泵" + random.nextInt(3) + "\"");
    members.add("\"measurements\"" + blank + ":" + list(width, field -> "\"s " + field + "\""));
    if (times > 0) {
      members.add(
          times == 1 ? "\"timestamp\":" + time.apply(0) : "\"timestamps\":" + list(times, time));
    }
    Collections.shuffle(members, random);
    members.add("\"values\":" + (times > 1 ? list(times, values) : values.apply(0)));
    return "{" + blank + String.join("," + blank, members) + blank + "}";
  }

  private static String value(Random random) {
    if (random.nextInt(4) == 0) {
      List<String> others =
          List.of("true", "false", "null", "\"é\"", "\"07\"", "\"\"", "0", "0.000");
      return others.get(random.nextInt(others.size()));
    }
    String whole = random.nextBoolean() ? "0" : 1 + random.nextInt(9) + digits(random, 16);
    String fraction =
        "." + digits(random, 15) + (1 + random.nextInt(9)) + "0".repeat(random.nextInt(4));
    return (random.nextBoolean() ? "-" : "")
        + whole
        + (whole.equals("0") || random.nextBoolean()
            ? fraction
            : List.of("", ".0").get(random.nextInt(2)));
  }

  private static String digits(Random random, int most) {
    return random
        .ints(random.nextInt(1 + random.nextInt(most)), 0, 10)
        .mapToObj(String::valueOf)
        .collect(Collectors.joining());
  }

  private static String list(int size, IntFunction<String> element) {
    return IntStream.range(0, size).mapToObj(element).collect(Collectors.joining(",", "[", "]"));
  }
}
