package io.iotdbmqtt.routes.file;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/**
 * What is loaded and replaced as one: a file of the home, or one default route. Each reading of a
 * file is an object of its own, so an unchanged file is told by its identity.
 */
@API(status = API.Status.INTERNAL)
public final class RouteFile {
  static final String BUILT_IN = "built-in routes.yaml";
  private static final int MAX_CAUSE = 1000;

  private final String name;
  private final String text;
  private final List<RouteFileEntry> entries;

  /** A fault that names its file and line already. */
  @API(status = API.Status.INTERNAL)
  public static final class Fault extends SetupException {
    private static final long serialVersionUID = 1L;

    public Fault(String file, int line, String cause, @Nullable Throwable failure) {
      super(place(file, line) + ": " + sentence(Text.printable(cause, MAX_CAUSE)), failure);
    }

    private static String sentence(String cause) {
      return cause.endsWith(".") || cause.endsWith("?") ? cause : cause + ".";
    }
  }

  public RouteFile(String name, String text, List<RouteFileEntry> entries) {
    this.name = name;
    this.text = text;
    this.entries = entries;
  }

  public static String place(String file, int line) {
    return Text.printable(file) + ", line " + line;
  }

  public String name() {
    return name;
  }

  public String text() {
    return text;
  }

  public List<RouteFileEntry> entries() {
    return entries;
  }

  public boolean isBuiltIn() {
    return name.equals(BUILT_IN);
  }

  Stream<ScalarNode> routeIds() {
    return entries.stream().flatMap(entry -> entry.routeId().stream());
  }

  public Stream<ScalarNode> declaredNames() {
    return entries.stream().flatMap(RouteFileEntry::declaredNames);
  }

  public Stream<ScalarNode> words() {
    return entries.stream().flatMap(entry -> entry.words().stream());
  }

  public Fault fault(int line, String cause) {
    return new Fault(name, line, cause, null);
  }
}
