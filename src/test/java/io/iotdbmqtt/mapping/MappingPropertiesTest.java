package io.iotdbmqtt.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.TimeReader;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.settings.Settings;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.apache.camel.CamelContext;

/** What any writer wrote is read back, and damaged input ends in a refusal and nothing worse. */
class MappingPropertiesTest {
  private static final String SEED = "12";
  private static final CamelContext CONTEXT = SamplePayloads.dryContext();
  private static final FormatOptions FORMAT = FormatOptions.of(Settings.of(Map.of()));
  private static final Map<PayloadKind, Mapping> OF_SAMPLES = new EnumMap<>(PayloadKind.class);

  @Property(seed = SEED, tries = 200)
  void layoutReadsWhatAByteBufferWrote(
      @ForAll int integer,
      @ForAll short small,
      @ForAll double real,
      @ForAll boolean little,
      @ForAll @IntRange(max = 9) int gap) {
    ByteBuffer bytes =
        ByteBuffer.allocate(14 + gap)
            .order(little ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    bytes.position(gap).putInt(integer).putShort(small).putDouble(real);
    String layout =
        "a=int32%1$s@%2$s, b=uint32%1$s@%2$s, c=int16%1$s@%3$s, d=float64%1$s@%4$s"
            .formatted(little ? "le" : "be", gap, gap + 4, gap + 6);

    assertThat(fields(PayloadKind.BINARY, options -> options.setLayout(layout), bytes.array()))
        .isEqualTo(
            Map.of(
                "a",
                (double) integer,
                "b",
                (double) Integer.toUnsignedLong(integer),
                "c",
                (double) small,
                "d",
                real));
  }

  @Property(seed = SEED, tries = 200)
  void pairsAreReadBack(
      @ForAll("texts") List<String> values, @ForAll("pairSeparators") String between) {
    Map<String, Object> meant =
        values.stream()
            .collect(Collectors.toMap(value -> "k" + values.indexOf(value), value -> value));
    String payload =
        meant.entrySet().stream()
            .map(pair -> pair.getKey() + "=\"" + pair.getValue() + '"')
            .collect(Collectors.joining(between));

    assertThat(fields(PayloadKind.PAIRS, options -> {}, payload.getBytes(UTF_8))).isEqualTo(meant);
  }

  @Property(seed = SEED, tries = 300)
  void cellWithTwoDecimalsIsItsNumberInAnyLocale(
      @ForAll @LongRange(min = -9_999_999_999L, max = 9_999_999_999L) long cents,
      @ForAll("locales") Locale locale,
      @ForAll boolean grouped,
      @ForAll("preambles") String preamble) {
    BigDecimal number = BigDecimal.valueOf(cents, 2);
    String cell =
        new DecimalFormat(grouped ? "#,##0.00" : "0.00", DecimalFormatSymbols.getInstance(locale))
            .format(number);

    assertThat(
            fields(
                PayloadKind.CSV,
                options -> {},
                (preamble + "a;b\r\n" + cell + ";x\r\n").getBytes(UTF_8)))
        .isEqualTo(Map.of("a", number.doubleValue(), "b", "x"));
  }

  @Property(seed = SEED, tries = 300)
  void writtenTimeIsReadBack(
      @ForAll @LongRange(max = 4_000_000_000L) long seconds,
      @ForAll("timePatterns") String pattern) {
    Instant time = Instant.ofEpochSecond(seconds);
    String written =
        DateTimeFormatter.ofPattern(pattern, Locale.ENGLISH).withZone(ZoneOffset.UTC).format(time);

    assertThat(
            new TimeReader(ZoneOffset.UTC, null)
                .of(WrittenTimes.toIso(written))
                .toInstant(TimeUnit.SECONDS))
        .isEqualTo(time);
  }

  /** Any exception but a refusal fails the property. */
  @Property(seed = SEED, tries = 1500)
  void damagedPayloadIsReadOrRefused(@ForAll PayloadKind kind, @ForAll long damage) {
    Mapping mapping =
        OF_SAMPLES.computeIfAbsent(kind, first -> SamplePayloads.mapping(kind, FORMAT, CONTEXT));
    Random random = new Random(damage);
    for (int round = 0; round < 10; round++) {
      byte[] bytes = SamplePayloads.of(kind, random);
      for (int hits = 1 + random.nextInt(3); hits > 0; hits--) {
        bytes[random.nextInt(bytes.length)] =
            random.nextBoolean() ? (byte) random.nextInt() : bytes[random.nextInt(bytes.length)];
      }
      RowCollector rows =
          read(
              mapping,
              Arrays.copyOf(
                  bytes, random.nextBoolean() ? bytes.length : 1 + random.nextInt(bytes.length)));

      assertThat(rows.rows()).noneMatch(row -> row.isEmpty());
      assertThat(String.valueOf(rows.refusal())).doesNotContain("\n");
    }
  }

  @Provide
  Arbitrary<List<String>> texts() {
    return Arbitraries.strings()
        .withChars("ab ,;=&#°\t")
        .ofMaxLength(8)
        .map(text -> "x" + text)
        .list()
        .uniqueElements()
        .ofMinSize(1)
        .ofMaxSize(6);
  }

  @Provide
  Arbitrary<String> pairSeparators() {
    return Arbitraries.of(",", ", ", "\n", "\r\n", ";", "&", " ");
  }

  @Provide
  Arbitrary<Locale> locales() {
    return Arbitraries.of("en-US", "de-DE", "fr-FR", "de-CH", "sv-SE").map(Locale::forLanguageTag);
  }

  @Provide
  Arbitrary<String> preambles() {
    return Arbitraries.of("\n", ";;\r\n", "Report\n", "Hall 3;\n", "# a, b\n", "# x;y\n")
        .list()
        .ofMaxSize(4)
        .map(lines -> String.join("", lines));
  }

  @Provide
  Arbitrary<String> timePatterns() {
    return Arbitraries.of(
        "yyyy/M/d H:mm:ss",
        "yyyy.MM.dd_HH.mm.ss",
        "d MMMM yyyy hh:mm:ss a",
        "EEE MMM ppd HH:mm:ss yyyy",
        "MMM d, yyyy h:mm:ss a",
        "dd-MMM-yyyy HH:mm:ss xx");
  }

  private static Map<String, Object> fields(
      PayloadKind kind, Consumer<MappingOptions> route, byte[] payload) {
    MappingOptions options = new MappingOptions();
    route.accept(options);
    RowCollector rows = read(new Mapping(kind, kind.complete(options), FORMAT, CONTEXT), payload);
    assertThat(rows.refusal()).isNull();
    assertThat(rows.rows()).hasSize(1);
    return rows.rows().get(0).getFields();
  }

  private static RowCollector read(Mapping mapping, byte[] payload) {
    return RowCollector.read(
        mapping, new Payload(payload, new Origin("t/d", "c", null, RouteHarness.NOW), FORMAT));
  }
}
