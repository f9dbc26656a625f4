package io.iotdbmqtt.api;

import static io.iotdbmqtt.api.GeneratedSection.row;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The catalog that Camel's plugin generates from the annotations of our components. */
class EndpointOptionsTest {
  private static final Set<String> OF_EVERY_CAMEL_ENDPOINT =
      Set.of(
          "autowiredEnabled",
          "bridgeErrorHandler",
          "exceptionHandler",
          "exchangePattern",
          "lazyStartProducer");
  private static final String SECRET_NAME =
      "(?i).*(password|passphrase|secret|token|credentials?|privateKey|sslContextParameters)";
  private static final Map<String, JsonNode> CATALOG = new TreeMap<>();

  @BeforeAll
  static void readCatalog() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("target/classes/META-INF/io/iotdbmqtt"))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".json")).toList()) {
        JsonNode component = new ObjectMapper().readTree(file.toFile());
        CATALOG.put(component.at("/component/scheme").asText(), component);
      }
    }
  }

  @Test
  void everyOptionThatHoldsASecretIsMarkedSecret() {
    Map<String, Boolean> marked = new TreeMap<>();
    CATALOG.forEach(
        (scheme, component) -> {
          for (String kind : List.of("properties", "componentProperties")) {
            for (Map.Entry<String, JsonNode> option : component.path(kind).properties()) {
              if (option.getKey().matches(SECRET_NAME)) {
                marked.put(
                    scheme + " " + kind + " " + option.getKey(),
                    option.getValue().path("secret").asBoolean());
              }
            }
          }
        });
    assertThat(marked).isNotEmpty().doesNotContainValue(false);
  }

  @Test
  void theManualListsTheOptionsAsTheyAre() throws IOException {
    StringBuilder text = new StringBuilder();
    CATALOG.forEach(
        (scheme, component) -> {
          JsonNode about = component.get("component");
          String use =
              about.path("consumerOnly").asBoolean()
                  ? "`from`"
                  : about.path("producerOnly").asBoolean() ? "`to`" : "`from` and `to`";
          text.append("\n## %s\n\n%s\n\n".formatted(scheme, about.get("description").asText()))
              .append("Write `%s` in %s.\n".formatted(about.get("syntax").asText(), use))
              .append(table("Endpoint option", component.path("properties")))
              .append(table("Component option", component.path("componentProperties")))
              .append(table("Header", component.path("headers")));
        });
    GeneratedSection.check("options.md", getClass(), text.toString());
  }

  private static String table(String title, JsonNode options) {
    List<String> rows = new ArrayList<>();
    for (Map.Entry<String, JsonNode> entry : options.properties()) {
      JsonNode option = entry.getValue();
      if (!OF_EVERY_CAMEL_ENDPOINT.contains(entry.getKey())) {
        String type = option.path("javaType").asText().replaceAll("(\\w+\\.)+", "");
        // Camel's catalog says false for a Boolean that is not set, where ours mean "not set".
        String preset = type.equals("Boolean") ? "" : option.path("defaultValue").asText();
        rows.add(
            row(code(entry.getKey()), type, preset.isEmpty() ? "" : code(preset), meaning(option)));
      }
    }
    String head = "\n" + row(title, "Type", "Default", "Meaning") + "|---|---|---|---|\n";
    return rows.isEmpty() ? "" : head + String.join("", rows);
  }

  private static String meaning(JsonNode option) {
    List<String> parts = new ArrayList<>(List.of(option.path("description").asText()));
    if (option.has("enum")) {
      List<String> values = new ArrayList<>();
      option.get("enum").forEach(value -> values.add(code(value.asText())));
      parts.add("One of " + String.join(", ", values) + ".");
    }
    if (option.path("kind").asText().equals("path")) {
      parts.add("It follows the colon.");
    }
    if (option.path("required").asBoolean()) {
      parts.add("Required.");
    }
    if (option.path("secret").asBoolean()) {
      parts.add("Secret.");
    }
    if (option.path("deprecated").asBoolean()) {
      parts.add("Deprecated.");
    }
    return String.join(" ", parts);
  }

  private static String code(String text) {
    return "`" + text + "`";
  }
}
