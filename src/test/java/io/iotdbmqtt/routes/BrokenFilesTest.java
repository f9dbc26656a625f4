package io.iotdbmqtt.routes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.testing.TestHome;
import java.util.stream.Stream;
import org.apache.camel.Route;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class BrokenFilesTest {
  private static final String GOOD =
      """
      # The plant.
      - route:
          id: plant
          from:
            uri: mqtt-server:plant/+
            steps:
              - log: seen
              - process:
                  ref: format-line
              - to: direct:store
      """;

  private static EditedHome running;

  @BeforeAll
  static void start() throws Exception {
    running = new EditedHome(home().write("routes/plant.yaml", GOOD));
  }

  @AfterAll
  static void stop() {
    running.close();
  }

  private static TestHome home() {
    return EditedHome.withoutIoTDB().write("routes/other.yaml", EditedHome.answering("other", "x"));
  }

  private static String step(String yaml) {
    return GOOD.replace("- log: seen", yaml.replace("\n", "\n        "));
  }

  static Stream<Arguments> faults() {
    return Stream.of(
        arguments(GOOD.replace("    id", "\tid"), 3, "a tab"),
        arguments(GOOD.replace("    id", "\u00a0   id"), 3, "no-break space"),
        arguments(GOOD.replace("uri: ", "uri:\u00a0"), 5, "no-break space"),
        arguments(GOOD.replace("  steps:", " steps:"), 6, "Bad YAML"),
        arguments(step("- log: \"seen"), 7, "Bad YAML"),
        arguments(step("- log: {{word}}"), 7, "in quotes"),
        arguments(GOOD.replace("- route", "route"), 2, "is a list"),
        arguments(GOOD.replace("- route", "- rout"), 2, "'rout' cannot begin an entry"),
        arguments(GOOD.replace("id: plant", "id: a\n    id: b"), 4, "'id' is given twice"),
        arguments(GOOD.replace("steps:", "stpes:"), 6, "'stpes' is unknown"),
        arguments(step("- lgo: seen"), 7, "no step 'lgo'"),
        arguments(GOOD.replace("format-line", "mine"), 9, "no bean 'mine'"),
        arguments(GOOD.replace("-line", "-lin"), 9, "formatters are: json, line"),
        arguments(step("- to: log:a?colour=red"), 7, "no option 'colour'"),
        arguments(step("- to:\n    uri: log:a\n    parameters:\n      shade: red"), 10, "'shade'"),
        arguments(step("- to: log:a?maxChars=many"), 7, "'maxChars'"),
        arguments(step("- to: amqp:a"), 7, "no component 'amqp'"),
        arguments(step("- log: \"{{absent}}\""), 7, "{{absent}} has no value"),
        arguments(step("- setBody:\n    simple: ${bdy}"), 8, "bdy"),
        arguments(GOOD + "- beans:\n    - name: b\n      type: no.Such\n", 13, "no class no.Such"),
        arguments(GOOD.replace("plant/+", "plant/#/x"), 5, "no topic filter"),
        arguments(GOOD.replace("plant/+", "#"), 5, "give yours the id 'ingest'"),
        arguments(
            GOOD + GOOD.replace("id: plant", "id: twin"), 15, "both take mqtt-server:plant/+"),
        arguments(GOOD.replace("id: plant", "id: other"), 3, "also used in routes/other.yaml"),
        arguments(
            GOOD
                + "        - filter:\n            constant: true\n            steps: [to: 'mapping:json']",
            13,
            "ends with 'mapping:json'"),
        arguments(
            step("- to:\n    uri: mapping:json\n    parameters:\n      timeUnit: weeks"),
            10,
            "timeUnit"),
        arguments("", 1, "empty or half saved"),
        arguments(GOOD.substring(0, GOOD.length() - 3), 10, "No route starts from direct:sto."),
        arguments(GOOD.substring(0, GOOD.indexOf("- to:")), 9, "rows go nowhere"),
        arguments(GOOD.substring(0, 40) + "\0\0\0", 4, "half saved"));
  }

  @ParameterizedTest(name = "{2}")
  @MethodSource("faults")
  void anEditKeepsTheLastGoodRoutesAndAStartFailsInTheSameWords(
      String text, int line, String cause) {
    Route other = running.context.getRoute("other");

    String error = running.saveBroken("plant.yaml", text);

    assertThat(error).startsWith("routes/plant.yaml, line " + line + ": ").contains(cause);
    assertThat(running.ids()).containsExactly("ingest", "store", "other", "plant");
    assertThat(running.context.getRoutes()).hasSize(4).contains(other);
    assertThat(running.context.getRouteController().getRouteStatus("plant").isStarted()).isTrue();
    assertThat(running.context.getRoute("plant").getEndpoint().getEndpointUri()).contains("plant/");
    Throwable atStart = catchThrowable(home().write("routes/plant.yaml", text)::startHere);
    assertThat(Text.cause(atStart)).isEqualTo(error);
  }

  @Test
  void aFaultThatShowsBeforeTheSwapLeavesTheFilesOwnRoutesUntouched() {
    Route before = running.context.getRoute("plant");

    running.saveBroken("plant.yaml", GOOD.replace("format-line", "untouched"));

    assertThat(running.context.getRoute("plant")).isSameAs(before);
  }

  @Test
  void aFileThatIsCutOffInItsOpeningCommentIsHalfSaved() {
    running.saveBroken("plant.yaml", "- no");

    assertThat(running.saveBroken("plant.yaml", "# The pl")).contains("half saved");
  }
}
