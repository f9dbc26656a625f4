package io.iotdbmqtt.format.jars;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The class loader of one jar. Our classes come first, then the jar's, then those of the jars
 * beside it, which may be its libraries. Two jars may thus use one class name.
 */
final class JarClassLoader extends URLClassLoader {
  static final String NAME = "formatter-jar";

  private final URLClassLoader alone;
  private final @Nullable Path copies;

  private JarClassLoader(URL[] jars, @Nullable Path copies) {
    super(NAME, jars, JarClassLoader.class.getClassLoader());
    alone = new URLClassLoader(new URL[] {jars[0]}, null);
    this.copies = copies;
  }

  /**
   * @param fromCopies whether to read copies of the jars, which are deleted at the close
   */
  static JarClassLoader open(Path jar, List<Path> all, boolean fromCopies) throws IOException {
    List<Path> files = Stream.concat(Stream.of(jar), all.stream()).distinct().toList();
    Path copies = fromCopies ? Files.createTempDirectory("iotdb-mqtt-jars-") : null;
    URL[] urls = new URL[files.size()];
    for (int i = 0; i < urls.length; i++) {
      Path file = files.get(i);
      urls[i] =
          (copies == null ? file : Files.copy(file, copies.resolve(i + ".jar"))).toUri().toURL();
    }
    return new JarClassLoader(urls, copies);
  }

  static boolean listsFormatters(String resource) {
    return resource.startsWith("META-INF/services/org.apache.iotdb.")
        && resource.endsWith("PayloadFormatter");
  }

  /** Only the jar's own formatters are found, so that a failure can name the jar. */
  @Override
  public Enumeration<URL> getResources(String name) throws IOException {
    return listsFormatters(name)
        ? Collections.enumeration(Collections.list(alone.findResources(name)))
        : super.getResources(name);
  }

  @Override
  public void close() throws IOException {
    try (alone) {
      super.close();
    }
    if (copies != null) {
      MoreFiles.deleteRecursively(copies, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }
}
