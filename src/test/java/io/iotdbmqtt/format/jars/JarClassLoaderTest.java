package io.iotdbmqtt.format.jars;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JarClassLoaderTest {
  @Test
  void aLoaderOfCopiesNeedsNoOriginalAndLeavesNothing(@TempDir Path folder) throws Exception {
    Path jar = folder.resolve("mine.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry("note.txt"));
      out.write('x');
    }
    Path copy;
    try (JarClassLoader loader = JarClassLoader.open(jar, List.of(jar), true)) {
      Files.delete(jar);
      assertThat(loader.getResourceAsStream("note.txt")).hasContent("x");
      copy = Path.of(loader.getURLs()[0].toURI());
    }
    assertThat(copy.getParent()).doesNotExist();
  }
}
