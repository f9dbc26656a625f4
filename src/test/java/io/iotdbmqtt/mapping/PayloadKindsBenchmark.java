package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.settings.Settings;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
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

/** The time to map a time and ten doubles from one of 50 devices, in each kind of payload. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(value = 1, jvmArgsAppend = "-XX:+UseSerialGC")
@State(Scope.Thread)
public class PayloadKindsBenchmark {
  private static final int DEVICES = 50;

  /** SenML is in CBOR, and has a record for each double. Gzip holds JSON. */
  @Param({"binary", "cbor", "msgpack", "protobuf", "xml", "pairs", "csv", "senml", "gzip"})
  public String kind;

  private Mapping mapping;
  private List<Payload> payloads;
  private int next;

  @Setup
  public void prepare() {
    boolean gzip = kind.equals("gzip");
    PayloadKind content = gzip ? PayloadKind.JSON : PayloadKind.named(kind);
    FormatOptions options = FormatOptions.of(Settings.of(Map.of()));
    Random random = new Random(1);
    mapping = SamplePayloads.mapping(content, options, SamplePayloads.dryContext());
    payloads =
        IntStream.range(0, DEVICES)
            .mapToObj(
                device -> {
                  byte[] plain = SamplePayloads.of(content, random);
                  Origin origin = new Origin("bench/d" + device, "client", null, Instant.EPOCH);
                  return new Payload(gzip ? SamplePayloads.gzip(plain) : plain, origin, options);
                })
            .toList();
    int points = read().rows().stream().mapToInt(row -> row.getFields().size()).sum();
    if (points != SamplePayloads.FIELDS) {
      throw new IllegalStateException("The payload is not read as meant");
    }
  }

  @Benchmark
  public RowCollector read() {
    next = next + 1 == DEVICES ? 0 : next + 1;
    return RowCollector.read(mapping, payloads.get(next));
  }
}
