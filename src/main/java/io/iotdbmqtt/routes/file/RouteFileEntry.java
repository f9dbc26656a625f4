package io.iotdbmqtt.routes.file;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/**
 * One entry of a route file's list.
 *
 * @param kind its key in camel case: {@code route}, {@code beans}, {@code onException} and so on
 * @param words its keys and values, in the order of the file
 */
@API(status = API.Status.INTERNAL)
public record RouteFileEntry(
    String kind, Node node, Node body, String source, List<ScalarNode> words) {
  public static int lineOf(Node node) {
    return node.getStartMark().map(Mark::getLine).orElse(0) + 1;
  }

  public int line() {
    return lineOf(node);
  }

  public boolean isRoute() {
    return kind.equals("route") || kind.equals("from");
  }

  public boolean isBeans() {
    return kind.equals("beans");
  }

  public boolean isConfiguration() {
    return kind.equals("routeConfiguration");
  }

  public boolean isTemplate() {
    return kind.equals("routeTemplate");
  }

  public Optional<ScalarNode> routeId() {
    return kind.equals("route") ? valueOf(body, "id") : Optional.empty();
  }

  /** The names under which any file can refer to what this entry declares. */
  public Stream<ScalarNode> declaredNames() {
    if (isBeans() && body instanceof SequenceNode beans) {
      return beans.getValue().stream().flatMap(bean -> valueOf(bean, "name").stream());
    }
    return isTemplate() ? valueOf(body, "id").stream() : Stream.empty();
  }

  private static Optional<ScalarNode> valueOf(Node node, String key) {
    if (node instanceof MappingNode map) {
      for (NodeTuple entry : map.getValue()) {
        if (entry.getKeyNode() instanceof ScalarNode name
            && name.getValue().equals(key)
            && entry.getValueNode() instanceof ScalarNode value) {
          return Optional.of(value);
        }
      }
    }
    return Optional.empty();
  }
}
