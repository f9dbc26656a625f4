package io.iotdbmqtt.recipes;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import com.google.common.primitives.Bytes;
import io.iotdbmqtt.mapping.RouteHarness;
import io.iotdbmqtt.mapping.Sample;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

/** Whatever is cut out of a sample or put into it, a failure is a refusal with a reason. */
class DamagedPayloadsTest {
  private static final List<String> PIECES =
      List.of(
          "",
          "{",
          "}",
          "[",
          "]",
          "[]",
          "{}",
          "\"",
          ",",
          ";",
          ":",
          "null",
          "-",
          ".",
          "e999",
          "0",
          "99999999999999999999",
          "\\ud800",
          "\n",
          "\0",
          "\u0080",
          "\u00ff",
          "\u0012",
          "\u007f");
  private static final String CSV =
      """
      - route:
          from:
            uri: mqtt-server:csv
            steps:
              - to: mapping:csv?table=t&tags=id&time=ts&timeUnit=auto&decimalComma=true&missing=-1
              - to: direct:store
      """;
  private static final List<Sample> SAMPLES = new ArrayList<>();
  private static RouteHarness harness;

  @BeforeContainer
  static void loadAll() throws Exception {
    harness = new RouteHarness(TestIoTDB.scratch("damaged")).load(CSV);
    SAMPLES.addAll(Sample.parseAll("Topic:   csv\nPayload: ts;id;v¶1760000000,5;\"a\";1.234,5"));
    for (String name : Recipes.NAMES) {
      harness.load(Recipes.yaml(name));
      SAMPLES.addAll(Recipes.openingComment(name));
      Recipes.otherForms(name).stream().filter(s -> !s.lines().isEmpty()).forEach(SAMPLES::add);
    }
  }

  @AfterContainer
  static void close() {
    harness.close();
  }

  @Property(tries = 10_000, seed = "8428")
  void failsOnlyWithARefusal(
      @ForAll @IntRange(max = 999) int sampleNumber,
      @ForAll @IntRange(max = 999) int place,
      @ForAll @IntRange(max = 12) int cut,
      @ForAll @IntRange(max = 999) int pieceNumber) {
    Sample sample = SAMPLES.get(sampleNumber % SAMPLES.size());
    byte[] whole = sample.payload();
    int from = place % whole.length;
    byte[] damaged =
        Bytes.concat(
            Arrays.copyOf(whole, from),
            PIECES.get(pieceNumber % PIECES.size()).getBytes(StandardCharsets.ISO_8859_1),
            Arrays.copyOfRange(whole, Math.min(whole.length, from + cut), whole.length));

    harness.send(sample.topic(), damaged, RouteHarness.NOW);

    if (harness.lastFailure() != null) {
      assertThat(Throwables.getRootCause(harness.lastFailure()))
          .isInstanceOf(RefusedException.class);
    }
  }
}
