package io.iotdbmqtt.suggest;

import io.iotdbmqtt.support.Text;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.text.WordUtils;

/** A route with one step that reads the payload. It writes itself as YAML, with comments. */
final class RouteDraft {
  private static final int WIDTH = 100;
  private static final int MAX_COMMENT = 600;

  private record Option(String value, String comment) {}

  private final TopicGuess topic;
  private final Map<String, Option> options = new LinkedHashMap<>();
  private String step = "";
  private String stepComment = "";
  private boolean isFormatter;

  RouteDraft(TopicGuess topic) {
    this.topic = topic;
  }

  void useMapping(String kind, String comment) {
    step = kind;
    stepComment = comment;
  }

  void useFormatter(String name, String comment) {
    useMapping(name, comment);
    isFormatter = true;
  }

  /** The kind of the mapping; empty for a formatter. */
  String kind() {
    return isFormatter ? "" : step;
  }

  void option(String name, String value, String comment) {
    options.put(name, new Option(value, comment));
  }

  boolean has(String option) {
    return options.containsKey(option);
  }

  /** Adds a sentence on what no option says. */
  void remark(String comment) {
    stepComment += " " + comment;
  }

  String toYaml() {
    StringBuilder yaml = new StringBuilder();
    comment(
        yaml, 0, "Guessed from one sample. Check each comment; docs/mapping.md has all options.");
    yaml.append("\n- route:\n    id: ").append(scalar(topic.routeId())).append("\n    from:\n");
    comment(yaml, 6, topic.filterComment());
    yaml.append("      uri: \"mqtt-server:").append(topic.filter()).append("\"\n      steps:\n");
    comment(yaml, 8, stepComment);
    if (isFormatter) {
      yaml.append("        - process:\n            ref: format-").append(step).append('\n');
    } else {
      yaml.append("        - to:\n            uri: mapping:").append(step).append('\n');
      yaml.append("            parameters:\n");
      options.forEach(
          (name, option) -> {
            comment(yaml, 14, option.comment());
            yaml.append(" ".repeat(14) + name + ": " + scalar(option.value()) + "\n");
          });
    }
    return yaml.append("        - to: direct:store\n").toString();
  }

  /** A comment may quote the payload, so it gets no character that YAML ends a line at or bans. */
  private static void comment(StringBuilder yaml, int indent, String text) {
    String line = Text.printable(text, MAX_COMMENT).replaceAll("[\\p{Cs}\\p{Cn}\\p{Cf}]", "?");
    WordUtils.wrap(line, WIDTH - indent - 2, "\n", false)
        .lines()
        .forEach(part -> yaml.append(" ".repeat(indent)).append("# ").append(part).append('\n'));
  }

  private static String scalar(String value) {
    boolean plain =
        value.matches("(/|\\.\\./|[A-Za-z])[\\w./{}\\[\\]*=!-]*")
            && !value.matches("(?i)null|yes|no|on|off");
    return plain ? value : "'" + value.replace("'", "''") + "'";
  }
}
