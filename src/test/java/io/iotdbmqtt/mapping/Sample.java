package io.iotdbmqtt.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Resources;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;

/**
 * A message and what it must become, as the recipes' opening comments have them: "Topic:", then
 * "Payload:", "Base64:" or "Hex:", then "Rows:" unless there are none. Of a dead letter, a part of
 * the reason is enough.
 */
public record Sample(String topic, byte[] payload, List<String> lines) {
  private static final int LABEL_WIDTH = "Payload: ".length();

  public static String resource(Class<?> beside, String name) throws IOException {
    return Resources.toString(Resources.getResource(beside, name), UTF_8);
  }

  public static List<Sample> parseAll(String text) {
    List<Sample> samples = new ArrayList<>();
    String topic = null;
    List<String> open = null;
    for (String line : text.lines().toList()) {
      String value = line.substring(Math.min(LABEL_WIDTH, line.length()));
      if (line.startsWith("Topic:")) {
        topic = value;
      } else if (line.matches("(?s)(Payload|Base64|Hex):.*")) {
        open = new ArrayList<>();
        byte[] payload =
            switch (line.substring(0, line.indexOf(':'))) {
              case "Base64" -> Base64.getDecoder().decode(value);
              case "Hex" -> HexFormat.of().parseHex(value.replace(" ", ""));
              default -> value.replace('¶', '\n').getBytes(UTF_8);
            };
        samples.add(new Sample(topic, payload, open));
      } else if (open != null && (line.startsWith("Rows:") || line.startsWith(" "))) {
        open.add(value);
      } else {
        open = null;
      }
    }
    return samples;
  }

  public void checkOn(RouteHarness harness) {
    List<String> actual = new ArrayList<>(harness.send(topic, payload, RouteHarness.NOW));
    int last = lines.size() - 1;
    if (last >= 0 && actual.size() == lines.size() && lines.get(last).startsWith("dead: ")) {
      String part = lines.get(last).substring("dead: ".length());
      if (actual.get(last).startsWith("dead: ") && actual.get(last).contains(part)) {
        actual.set(last, lines.get(last));
      }
    }
    assertThat(String.join(" | ", actual)).as("%s", this).isEqualTo(String.join(" | ", lines));
  }

  @Override
  public String toString() {
    return topic + " " + new String(payload, UTF_8).replaceAll("\\p{Cntrl}", " ");
  }
}
