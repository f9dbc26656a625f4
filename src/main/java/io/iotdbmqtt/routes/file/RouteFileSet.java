package io.iotdbmqtt.routes.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/** The files that are meant to run together. It never changes, and knows no Camel context. */
@API(status = API.Status.INTERNAL)
public final class RouteFileSet {
  private final List<RouteFile> defaults;
  private final Map<String, RouteFile> own;

  private RouteFileSet(List<RouteFile> defaults, Map<String, RouteFile> own) {
    this.defaults = defaults;
    this.own = own;
  }

  public static RouteFileSet defaults() {
    try {
      String text =
          Resources.toString(Resources.getResource(RouteFileSet.class, "/routes.yaml"), UTF_8);
      List<RouteFile> oneEach =
          RouteFileParser.read(RouteFile.BUILT_IN, text).entries().stream()
              .map(entry -> new RouteFile(RouteFile.BUILT_IN, text, List.of(entry)))
              .toList();
      return new RouteFileSet(oneEach, Map.of());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** This set, with the named files as they are now: added, changed or deleted. */
  public RouteFileSet with(RouteFolder.Contents contents, Set<String> names) {
    Map<String, RouteFile> files = new TreeMap<>(own);
    for (String name : names) {
      Optional<String> text = contents.text(name);
      RouteFile before = own.get(name);
      if (text.isEmpty()) {
        files.remove(name);
      } else if (before == null || !before.text().equals(text.get())) {
        files.put(name, whole(RouteFileParser.read(name, text.get()), before));
      }
    }
    RouteFileSet set = new RouteFileSet(defaults, files);
    set.refuseDuplicates("route id", RouteFile::routeIds);
    set.refuseDuplicates("name", RouteFile::declaredNames);
    return set;
  }

  /** The default routes that no file replaces, then the files by name. */
  public List<RouteFile> files() {
    Set<String> ids =
        own.values().stream()
            .flatMap(RouteFile::routeIds)
            .map(ScalarNode::getValue)
            .collect(Collectors.toSet());
    return Stream.concat(
            defaults.stream()
                .filter(f -> f.routeIds().noneMatch(id -> ids.contains(id.getValue()))),
            own.values().stream())
        .toList();
  }

  /** A file may be commented out, but not cut off before its first route. */
  private static RouteFile whole(RouteFile file, @Nullable RouteFile before) {
    boolean cutOff =
        before != null && !before.entries().isEmpty() && before.text().startsWith(file.text());
    if (file.text().isBlank() || (file.entries().isEmpty() && cutOff)) {
      throw file.fault(
          1, "The file is empty or half saved. If it is meant to hold no routes, delete it.");
    }
    return file;
  }

  private void refuseDuplicates(String what, Function<RouteFile, Stream<ScalarNode>> namesOf) {
    Map<String, String> places = new HashMap<>();
    for (RouteFile file : own.values()) {
      for (ScalarNode name : namesOf.apply(file).toList()) {
        int line = RouteFileEntry.lineOf(name);
        String other = places.put(name.getValue(), RouteFile.place(file.name(), line));
        if (other != null) {
          throw file.fault(
              line, "The %s '%s' is also used in %s.".formatted(what, name.getValue(), other));
        }
      }
    }
  }
}
