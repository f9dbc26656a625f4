package io.iotdbmqtt.suggest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds the recipe in routes/examples/ that reads a message. */
final class RecipeMatcher {
  private static final Pattern FIRST_FILTER = Pattern.compile("\"mqtt-server:[^\"]*\"");

  /** Enough of a payload to know its form. */
  private static final int HEAD_BYTES = 64 << 10;

  /** A recipe fits if the topic matches, and the payload holds each of the marks. */
  private record Rule(String recipe, String topic, List<String> marks) {
    Rule(String recipe, String topic, String... marks) {
      this(recipe, topic, List.of(marks));
    }

    boolean fits(String actualTopic, String payload) {
      return actualTopic.matches(topic)
          && marks.stream().allMatch(mark -> Pattern.compile(mark).matcher(payload).find());
    }
  }

  /** The topics that a recipe listens on as it is. */
  private static final List<Rule> BY_TOPIC =
      List.of(
          new Rule("sparkplug", "spBv1\\.0/.+"),
          new Rule("kepware", "iotgateway(/.*)?"),
          new Rule("siemens-edge", "ie/[dms]/[jb]/simatic/.+"),
          new Rule("opcua", "opcua/json/.+"),
          new Rule("neuron", "/?neuron/.+"),
          new Rule("senml", "senml(/.*)?"),
          new Rule("telegraf", "telegraf(/.*)?"),
          new Rule("things-stack", "v3/[^/]+/devices/[^/]+/(up|location/solved)"),
          new Rule("chirpstack", "application/[^/]+/device/[^/]+/(event/[^/]+|rx|status|location)"),
          new Rule("thingsboard", "v1/(devices/me|gateway)/.+|v2/[ta](/.*)?"),
          new Rule("zigbee2mqtt", "zigbee2mqtt/.+"),
          new Rule("tasmota", "((tele|stat)/.+|(tasmota/)?[^/]+/(tele|stat))/[A-Z][A-Za-z0-9_]*"),
          new Rule("shelly", "shell(y|ies)/.+|[^/]+/status/[a-z0-9_]+:[0-9]+"),
          new Rule("shelly", "([^/]+/){1,2}events/rpc", key("params")),
          new Rule(
              "esphome",
              "esphome/.+/state|[^/]+/((binary_|text_)?sensor|switch|light|number|select|fan|cover"
                  + "|valve|lock|climate)/([^/]+/){1,2}state"));

  /** Recipes with one route, which can as well listen on another filter. */
  private static final List<Rule> BY_PAYLOAD =
      List.of(
          new Rule("opcua", ".*", "\"ua-(data|keyframe|deltaframe)\"", key("Payload")),
          new Rule("opcua", ".*", key("DataSetWriterId"), key("Payload")),
          new Rule("opcua", ".*", key("NodeId"), key("Value"), key("SourceTimestamp")));

  private RecipeMatcher() {}

  static Optional<Suggestion> match(String topic, TopicGuess place, byte[] payload) {
    String head = new String(payload, 0, Math.min(payload.length, HEAD_BYTES), ISO_8859_1);
    Stream<Suggestion> unchanged =
        BY_TOPIC.stream().filter(rule -> rule.fits(topic, head)).map(RecipeMatcher::asItIs);
    Stream<Suggestion> moved =
        BY_PAYLOAD.stream().filter(rule -> rule.fits(topic, head)).map(rule -> moved(rule, place));
    return Stream.concat(unchanged, moved).findFirst();
  }

  private static Suggestion asItIs(Rule rule) {
    String comment =
        "# The topic is one that the recipe routes/examples/%s.yaml reads. This is it.\n#\n";
    return new Suggestion(
        rule.recipe + ".yaml", comment.formatted(rule.recipe) + text(rule.recipe), rule.recipe);
  }

  private static Suggestion moved(Rule rule, TopicGuess place) {
    String comment =
        "# The payload fits the recipe routes/examples/%s.yaml. This is it, with your topic.\n# %s\n#\n";
    String yaml =
        FIRST_FILTER
            .matcher(text(rule.recipe))
            .replaceFirst(Matcher.quoteReplacement("\"mqtt-server:" + place.filter() + "\""))
            .replace(
                "id: " + rule.recipe + "\n", "id: " + rule.recipe + "-" + place.routeId() + "\n")
            .replace(rule.recipe + "-decoder", rule.recipe + "-decoder-" + place.routeId());
    return new Suggestion(
        place.routeId() + ".yaml",
        comment.formatted(rule.recipe, place.filterComment()) + yaml,
        rule.recipe);
  }

  private static String key(String name) {
    return "\"" + name + "\"\\s*:";
  }

  private static String text(String recipe) {
    try {
      return Resources.toString(
          Resources.getResource(RecipeMatcher.class, "recipes/" + recipe + ".yaml"), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
