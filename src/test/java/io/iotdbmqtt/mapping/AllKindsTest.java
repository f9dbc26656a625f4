package io.iotdbmqtt.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.PayloadWarningReporter;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.TimestampPrecision;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import java.io.ByteArrayInputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.zip.DeflaterInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What holds for every kind of payload: compression, parsed bodies, limits and counts. */
class AllKindsTest {
  private static RouteHarness harness;

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    harness = new RouteHarness(home);
  }

  @AfterEach
  void unload() throws Exception {
    harness.unload(MappedRoute.ID);
  }

  @AfterAll
  static void stop() {
    harness.close();
  }

  @ParameterizedTest
  @EnumSource
  void gzipAndZlibGiveTheRowsOfThePlainPayload(PayloadKind kind) throws Exception {
    FormatOptions format = FormatOptions.of(Settings.of(Map.of()));
    Mapping mapping = SamplePayloads.mapping(kind, format, harness.context());
    byte[] plain = SamplePayloads.of(kind, new Random(1));
    byte[] zlib = new DeflaterInputStream(new ByteArrayInputStream(plain)).readAllBytes();
    Origin origin = new Origin("t/d", "c", null, RouteHarness.NOW);

    List<RowCollector> results =
        List.of(plain, SamplePayloads.gzip(plain), zlib).stream()
            .map(bytes -> RowCollector.read(mapping, new Payload(bytes, origin, format)))
            .toList();

    assertThat(results).allMatch(rows -> rows.refusal() == null);
    assertThat(results.get(0).rows().stream().mapToInt(row -> row.getFields().size()).sum())
        .isEqualTo(kind == PayloadKind.VALUE ? 1 : SamplePayloads.FIELDS);
    assertThat(results)
        .map(rows -> rows.rows().toString())
        .containsOnly(results.get(0).rows().toString());
  }

  @Test
  void gzipWhoseChecksumFailsIsRefused() throws Exception {
    harness.load(MappedRoute.yaml("json"));
    byte[] packed = SamplePayloads.gzip("{\"a\":1}".getBytes(UTF_8));
    packed[packed.length - 6] ^= 1;

    assertThat(send(packed)).singleElement().asString().startsWith("dead: the gzip is damaged");
  }

  @Test
  void unpackedSizeHasALimit() throws Exception {
    harness.load(MappedRoute.yaml("json"));
    byte[] spaces = new byte[(8 << 20) + 1];
    Arrays.fill(spaces, (byte) ' ');

    assertThat(send(SamplePayloads.gzip(spaces)))
        .containsExactly("dead: the payload is past a limit: unpacked, it is larger than 8 MB");
  }

  @ParameterizedTest
  @CsvSource({
    "json, 5b, 312c, 500000 values",
    "cbor, 9f, 01, 500000 values",
    "msgpack, dd7fffffff, 01, 500000 values",
    "xml, 3c613e, 3c622f3e, 500000 values",
    "pairs, '', 613d312c, 500000 values",
    "csv, '', 612c612c, 500000 values",
    "json, '', 7b2261223a317d, 500000 values",
    "csv, 610a, 310a, 500000 values",
    "cbor, '', c6, 100 levels deep",
    "cbor, 82420102, d90100, 100 levels deep",
    "cbor, '', 81, 100 levels deep",
    "msgpack, '', 91, 100 levels deep",
    "xml, '', 3c613e, 100 levels deep",
    "senml, '', 81, 100 levels deep"
  })
  void countAndNestingHaveLimits(String kind, String start, String repeated, String limit)
      throws Exception {
    harness.load(MappedRoute.yaml(kind));

    assertThat(send(SamplePayloads.gzip(HexFormat.of().parseHex(start + repeated.repeat(510_000)))))
        .singleElement()
        .asString()
        .startsWith("dead: the payload is past a limit")
        .endsWith(limit);
  }

  @Test
  void bytesInACborStringAreNoTags() throws Exception {
    harness.load(MappedRoute.yaml("cbor"));

    assertThat(send(HexFormat.of().parseHex("a16161590100" + "c6".repeat(256))))
        .containsExactly("root.mqtt.t.a  now  0x" + "c6".repeat(256) + " BLOB");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ", unmarshalType: com.fasterxml.jackson.databind.JsonNode"})
  void parsedBodyIsReadAsItIs(String type) throws Exception {
    List<String> before = List.of("unmarshal: {json: {library: Jackson" + type + "}}");
    harness.load(MappedRoute.yaml(before, "json", List.of("time: /ts")));

    assertThat(
            harness.send(
                "t",
                "[{\"ts\":1760000000000,\"a\":[0.1,null,true],\"b\":9007199254740993,\"c\":\"007\"}]"))
        .map(line -> line.replace("  2025-10-09T08:53:20Z  ", "="))
        .containsExactly(
            "root.mqtt.t.a_0=0.1",
            "root.mqtt.t.a_2=true",
            "root.mqtt.t.b=9007199254740993 INT64",
            "root.mqtt.t.c=007 TEXT");
    assertThat(harness.send("t", "21.5")).containsExactly("root.mqtt.t.value  now  21.5");
  }

  @Test
  void parsedSenmlIsResolved() throws Exception {
    harness.load(MappedRoute.yaml(List.of("unmarshal: {json: {}}"), "senml", List.of()));

    assertThat(harness.send("t", "[{\"bn\":\"a\",\"bv\":1,\"n\":\"b\",\"v\":2}]"))
        .containsExactly("root.mqtt.t.ab  now  3.0");
  }

  @Test
  void recordsThatMeetNoConditionAreCounted() throws Exception {
    harness.load(MappedRoute.yaml("json", "where: /q=1"));
    long before = PayloadWarningReporter.of(harness.context()).skippedRecords();

    assertThat(harness.send("t", "[{\"q\":0,\"v\":1},{\"q\":2,\"v\":1}]")).isEmpty();
    assertThat(PayloadWarningReporter.of(harness.context()).skippedRecords()).isEqualTo(before + 2);
  }

  @Test
  void samplesWithinAMillisecondFitAFinerPrecision() throws Exception {
    harness.load(MappedRoute.yaml("json", "each: /*", "interval: 250", "timeUnit: us"));
    TimestampPrecision.of(harness.context()).set(TimeUnit.MICROSECONDS);
    try {
      assertThat(harness.send("t", "[1,2]"))
          .containsExactly("root.mqtt.t.value  now  1.0", "root.mqtt.t.value  now  2.0");
    } finally {
      TimestampPrecision.of(harness.context()).set(TimeUnit.MILLISECONDS);
    }
  }

  @Test
  void senmlUnitsOutliveARestartUpToTheirLimit(@TempDir Path data) {
    RowCollector rows = new RowCollector(Model.TREE);
    try (Store store = new Store(data)) {
      new SenmlUnits(store, false, 1).firstUnit("probe", "%RH", rows);
    }
    try (Store store = new Store(data)) {
      SenmlUnits units = new SenmlUnits(store, false, 1);

      assertThat(units.firstUnit("probe", "Cel", rows)).isEqualTo("%RH");
      assertThat(rows.hasWarned("senml-units")).isFalse();
      assertThat(units.firstUnit("other", "V", rows)).isEqualTo("V");
      assertThat(units.firstUnit("other", "A", rows)).isEqualTo("V");
      assertThat(rows.hasWarned("senml-units")).isTrue();
    }
  }

  private static List<String> send(byte[] payload) {
    return harness.send("t", payload, RouteHarness.NOW);
  }
}
