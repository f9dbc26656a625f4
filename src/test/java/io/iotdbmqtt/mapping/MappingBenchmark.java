package io.iotdbmqtt.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.json.JsonFormatter;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.settings.Settings;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The time to read one row of ten doubles from one of 50 devices: by json, and by mappings. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(value = 1, jvmArgsAppend = "-XX:+UseSerialGC")
@State(Scope.Thread)
public class MappingBenchmark {
  private static final int DEVICES = 50;
  private static final long TIME = 1_760_000_000_000L;

  /** Nested has its values in an object, and rules that exclude, rename and type some. */
  @Param({"json", "flat", "nested"})
  public String reader;

  private final FormatOptions options = FormatOptions.of(Settings.of(Map.of()));
  private final Random random = new Random(1);
  private Format format;
  private List<Payload> payloads;
  private int next;

  @Setup
  public void prepare() {
    MappingOptions mapping = new MappingOptions();
    mapping.setDevice("root.bench.{topic[1]}");
    mapping.setTime("/ts");
    if (reader.equals("nested")) {
      mapping.setExclude("debug*");
      mapping.setRename("motor_s0=rpm");
      mapping.setTypes("motor_s1=FLOAT");
    }
    format =
        reader.equals("json")
            ? new JsonFormatter()
            : new Mapping(PayloadKind.JSON, mapping, options, SamplePayloads.dryContext());
    payloads = IntStream.range(0, DEVICES).mapToObj(this::payload).toList();
    if (read().rows().get(0).getFields().size() != 10) {
      throw new IllegalStateException("The payload is not read as meant");
    }
  }

  @Benchmark
  public RowCollector read() {
    next = next + 1 == DEVICES ? 0 : next + 1;
    return RowCollector.read(format, payloads.get(next));
  }

  private Payload payload(int device) {
    String members = tenOf(field -> "\"s" + field + "\":" + number());
    String text =
        switch (reader) {
          case "flat" -> "{\"ts\":" + TIME + "," + members + "}";
          case "nested" -> "{\"ts\":" + TIME + ",\"motor\":{" + members + "}}";
          default ->
              "{\"device\":\"root.bench.d%s\",\"timestamp\":%s,\"measurements\":[%s],\"values\":[%s]}"
                  .formatted(
                      device, TIME, tenOf(field -> "\"s" + field + '"'), tenOf(field -> number()));
        };
    Origin origin = new Origin("bench/d" + device, "client", null, Instant.EPOCH);
    return new Payload(text.getBytes(UTF_8), origin, options);
  }

  private String number() {
    return random.nextInt(1000) + "." + Integer.toString(1000 + random.nextInt(1000)).substring(1);
  }

  private static String tenOf(IntFunction<String> piece) {
    return IntStream.range(0, 10).mapToObj(piece).collect(Collectors.joining(","));
  }
}
