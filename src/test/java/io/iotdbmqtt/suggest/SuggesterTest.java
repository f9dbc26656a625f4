package io.iotdbmqtt.suggest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.mapping.RouteHarness;
import io.iotdbmqtt.mapping.Sample;
import io.iotdbmqtt.support.SetupException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.zip.DeflaterInputStream;
import org.apache.camel.Route;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A suggestion loads as it is, and stores its own sample. */
class SuggesterTest {
  private static final List<String> PIECES =
      List.of(
          "", "{{x}}", "${x}", "\\\"", "'", ",", "|", "=", "*", "&", "#", "%", "+", "?", "/", "~",
          " ", ".", ":", "\\n", "\n", "\\u0085", "\\ud800", "\\uffff", "RAW(", "0", "e999", "[]",
          "{}", ";", "\u00ff");
  private static RouteHarness harness;

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    harness = new RouteHarness(home);
  }

  @AfterEach
  void unload() throws Exception {
    for (Route route : List.copyOf(harness.context().getRoutes())) {
      if (!route.getEndpoint().getEndpointUri().endsWith("store")) {
        harness.unload(route.getId());
      }
    }
  }

  @AfterAll
  static void stop() {
    harness.close();
  }

  static List<Sample> samples() throws IOException {
    return Sample.parseAll(Sample.resource(SuggesterTest.class, "samples.txt"));
  }

  @ParameterizedTest
  @MethodSource("samples")
  void storesItsSample(Sample sample) throws Exception {
    Suggestion suggestion = Suggester.suggest(sample.topic(), sample.payload());
    try {
      sample.checkOn(harness.load(suggestion.routeFile()));
      assertThat(harness.warnings()).isEmpty();
    } catch (AssertionError | Exception e) {
      throw new AssertionError(e.getMessage() + "\n" + suggestion.routeFile(), e);
    }
    if (suggestion.recipe() == null) {
      assertThat(suggestion.routeFile())
          .as("a comment stands above each option")
          .doesNotContainPattern("(?m)^ *[^ #].*\n {14}\\w+:");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "chirpstack",
        "esphome",
        "kepware",
        "neuron",
        "opcua",
        "senml",
        "shelly",
        "siemens-edge",
        "sparkplug",
        "tasmota",
        "telegraf",
        "things-stack",
        "thingsboard",
        "zigbee2mqtt"
      })
  void findsEachRecipeForItsOwnSamples(String name) throws Exception {
    String recipe = Files.readString(Path.of("routes/examples", name + ".yaml"));

    assertThat(Sample.parseAll(recipe.replaceAll("(?m)^# ?", "")))
        .isNotEmpty()
        .map(sample -> Suggester.suggest(sample.topic(), sample.payload()))
        .allSatisfy(
            suggestion -> {
              assertThat(suggestion.fileName()).isEqualTo(name + ".yaml");
              assertThat(suggestion.routeFile()).endsWith(recipe);
            });
  }

  @Test
  void namesWhatItLeavesOutOrCannotTell() {
    String payload =
        "[{\"tag\":\"a\",\"v\":1,\"q\":0,\"unit\":\"bar\"},{\"tag\":\"b\",\"v\":1,\"q\":0}]";

    assertThat(
            Suggester.suggest("a/b", payload.getBytes(UTF_8)).routeFile().replaceAll("\n *# ", " "))
        .contains("/q may be a quality flag", "add them to the option fields: /q, /unit");
  }

  @Test
  void refusesWhatNoRouteCanRead() {
    assertThatThrownBy(() -> Suggester.suggest("a/#", new byte[] {'1'}))
        .hasMessageContaining("is no topic");
    assertThatThrownBy(() -> Suggester.suggest("a", new byte[0])).hasMessageContaining("empty");
    assertThatThrownBy(() -> Suggester.suggest("a", "{\"a\":".getBytes(UTF_8)))
        .isInstanceOf(SetupException.class)
        .hasMessageContaining("bad JSON");
  }

  /** The keys, values and topic come from a device, and must stay text in the route file. */
  @Test
  void suggestionForADamagedSampleLoadsToo() throws Exception {
    Random random = new Random(12);
    List<Sample> samples = samples();
    int loaded = 0;
    for (int round = 0; round < 400; round++) {
      Sample sample = samples.get(round % samples.size());
      String payload = damaged(new String(sample.payload(), ISO_8859_1), random);
      String topic = round % 4 == 0 ? damaged(sample.topic(), random) : sample.topic();
      Suggestion suggestion;
      try {
        suggestion = Suggester.suggest(topic, payload.getBytes(ISO_8859_1));
      } catch (SetupException refused) {
        continue;
      }
      try {
        harness.load(suggestion.routeFile());
      } catch (Exception e) {
        throw new AssertionError(payload + "\n" + suggestion.routeFile(), e);
      }
      assertThat(harness.send(topic, payload.getBytes(ISO_8859_1), RouteHarness.NOW))
          .as(suggestion.routeFile())
          .doesNotContain("no route");
      unload();
      loaded++;
    }
    assertThat(loaded).isGreaterThan(150);
  }

  @Test
  void sampleThatUnpacksToTooMuchIsRefused() throws Exception {
    byte[] lines = "1,2\n".repeat(300_000).getBytes(ISO_8859_1);
    byte[] packed = new DeflaterInputStream(new ByteArrayInputStream(lines)).readAllBytes();

    assertThatThrownBy(() -> Suggester.suggest("t", packed)).hasMessageContaining("shorter");
  }

  private static String damaged(String text, Random random) {
    int at = random.nextInt(text.length());
    int end = Math.min(text.length(), at + random.nextInt(2));
    return text.substring(0, at) + PIECES.get(random.nextInt(PIECES.size())) + text.substring(end);
  }
}
