package io.iotdbmqtt.routes.load;

import io.iotdbmqtt.routes.file.Placeholders;
import io.iotdbmqtt.routes.file.RouteFile;
import io.iotdbmqtt.routes.file.RouteFileEntry;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/** Finds the files that an edit reaches: those edited, and those that use what they declare. */
final class AffectedFiles {
  private final CamelContext context;

  AffectedFiles(CamelContext context) {
    this.context = context;
  }

  Set<RouteFile> of(List<RouteFile> present, List<RouteFile> wanted) {
    Set<RouteFile> all = new HashSet<>(present);
    all.addAll(wanted);
    // A route configuration may apply to any route.
    if (!configurationTexts(present).equals(configurationTexts(wanted))) {
      return all;
    }
    Set<RouteFile> reached = new HashSet<>(all);
    reached.removeIf(file -> present.contains(file) && wanted.contains(file));
    for (int size = -1; size < reached.size() && reached.size() < all.size(); ) {
      size = reached.size();
      List<String> names =
          reached.stream().flatMap(RouteFile::declaredNames).map(ScalarNode::getValue).toList();
      Predicate<String> stale = word -> names.stream().anyMatch(n -> refers(word, n));
      if (anyMatch(configurations(wanted).flatMap(entry -> entry.words().stream()), stale)) {
        return all;
      }
      all.stream().filter(file -> anyMatch(file.words(), stale)).forEach(reached::add);
    }
    return reached;
  }

  /** As in {@code name}, {@code #name}, {@code bean:name?method=m} or {@code ${ref:name}}. */
  private static boolean refers(String word, String name) {
    return word.equals(name)
        || Stream.of("#", "bean:", "ref:").anyMatch(mark -> word.contains(mark + name));
  }

  private boolean anyMatch(Stream<ScalarNode> words, Predicate<String> wanted) {
    return words.map(word -> Placeholders.resolved(context, word.getValue())).anyMatch(wanted);
  }

  private static Stream<RouteFileEntry> configurations(List<RouteFile> files) {
    return files.stream()
        .flatMap(file -> file.entries().stream())
        .filter(RouteFileEntry::isConfiguration);
  }

  private static List<String> configurationTexts(List<RouteFile> files) {
    return configurations(files).map(RouteFileEntry::source).sorted().toList();
  }
}
