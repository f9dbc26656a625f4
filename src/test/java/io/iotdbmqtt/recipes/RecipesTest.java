package io.iotdbmqtt.recipes;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.mapping.RouteHarness;
import io.iotdbmqtt.mapping.Sample;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each recipe on its samples: alone, and beside all the others. */
class RecipesTest {
  private static final List<String> NAMES = Recipes.NAMES;
  private static RouteHarness together;

  @BeforeAll
  static void loadAll(@TempDir Path home) throws Exception {
    together = new RouteHarness(home);
    for (String name : NAMES) {
      together.load(Recipes.yaml(name));
    }
  }

  @AfterAll
  static void close() {
    together.close();
  }

  @ParameterizedTest
  @FieldSource("NAMES")
  void openingCommentIsTrue(String name) {
    assertThat(Recipes.openingComment(name)).anyMatch(sample -> !sample.lines().isEmpty());
    check(Recipes.openingComment(name), together);
  }

  @ParameterizedTest
  @FieldSource("NAMES")
  void readsItsSendersOtherForms(String name, @TempDir Path home) throws Exception {
    List<Sample> forms = Recipes.otherForms(name);
    assertThat(forms).isNotEmpty();
    check(forms, together);
    try (RouteHarness alone = new RouteHarness(home).load(Recipes.yaml(name))) {
      check(forms, alone);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plant/status",
        "plant/status/pump",
        "plant/status/a/b",
        "plant/status/a/set",
        "plant/a/b/state",
        "plant/online",
        "plant/a/online",
        "plant/announce",
        "plant/rpc",
        "plant/events/rpc",
        "plant/command",
        "plant/command/pump",
        "plant/error/pump",
        "plant/debug",
        "plant/debug/log",
        "plant/a/b/command",
        "plant/a/b/c/command",
        "plant/tele/pump",
        "plant/stat/pump",
        "tele/a/pump",
        "stat/a/pump",
        "esphome/a/pump",
        "plant/gateway/a/event/alarm",
        "gateway/a/state/pump",
        "application/a/device/b/pump",
        "homeassistant/sensor/a/state",
        "STATE/pump"
      })
  void broadFiltersPassOtherSendersToTheDefaultFormatter(String topic) {
    String payload = "{\"device\":\"root.sg.d1\",\"measurements\":[\"s1\"],\"values\":[1.5]}";
    assertThat(together.send(topic, payload)).containsExactly("root.sg.d1.s1  now  1.5");
    assertThat(together.send(topic, "{\"rpm\":3}")).singleElement().asString().startsWith("dead: ");
  }

  @Test
  void otherTopicsAreLeftAlone() {
    assertThat(together.send("plant/pump", "1")).containsExactly("no route");
    assertThat(together.send("v3/plant/devices/pump/data", "1")).containsExactly("no route");
  }

  @Test
  void sendersThatShareAFilterKeepTheirOwnMeaning() {
    assertThat(together.send("shellies/kitchen/sensor/a/state", "1"))
        .containsExactly("root.shelly.kitchen.sensor_a_state  now  1.0");
    assertThat(together.send("homeassistant/status", "online")).isEmpty();
  }

  private static void check(List<Sample> samples, RouteHarness harness) {
    SoftAssertions.assertSoftly(
        softly -> samples.forEach(sample -> softly.check(() -> check(sample, harness))));
  }

  private static void check(Sample sample, RouteHarness harness) {
    sample.checkOn(harness);
    assertThat(harness.warnings()).as("%s", sample).isEmpty();
  }
}
