package io.iotdbmqtt.mapping;

import java.util.List;
import java.util.stream.Collectors;

/** The YAML of a route that takes every topic through one mapping. */
final class MappedRoute {
  static final String ID = "mapped";

  private MappedRoute() {}

  static String yaml(String kind, String... options) {
    return yaml(List.of(), kind, List.of(options));
  }

  /**
   * @param before the steps ahead of the mapping, each on one line
   */
  static String yaml(List<String> before, String kind, List<String> options) {
    return """
        - route:
            id: %s
            from:
              uri: "mqtt-server:#"
              steps:
        %s        - to:
                    uri: mapping:%s
        %s        - to: direct:store
        """
        .formatted(
            ID,
            lines("        - ", before),
            kind,
            options.isEmpty() ? "" : "            parameters:\n" + lines(" ".repeat(14), options));
  }

  private static String lines(String indent, List<String> items) {
    return items.stream().map(item -> indent + item.strip() + "\n").collect(Collectors.joining());
  }
}
