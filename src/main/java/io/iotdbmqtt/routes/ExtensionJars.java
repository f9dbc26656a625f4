package io.iotdbmqtt.routes;

import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarFile;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/** The jars in {@code ext/}, which add components and beans. They are read once, at the start. */
@API(status = API.Status.INTERNAL)
public final class ExtensionJars extends URLClassLoader {
  private ExtensionJars(URL[] jars) {
    super("ext", jars, ExtensionJars.class.getClassLoader());
  }

  /** Call it before the context is built, which is when Camel looks for type converters. */
  public static void addTo(CamelContext context) {
    URL[] jars =
        jarsIn(Settings.of(context).home().resolve("ext")).stream()
            .map(ExtensionJars::checked)
            .toArray(URL[]::new);
    context.setApplicationContextClassLoader(
        Parts.get(context, ExtensionJars.class, () -> new ExtensionJars(jars)));
  }

  private static List<Path> jarsIn(Path folder) {
    List<Path> jars = new ArrayList<>();
    if (Files.isDirectory(folder)) {
      try (DirectoryStream<Path> found = Files.newDirectoryStream(folder, "[!.]*.[jJ][aA][rR]")) {
        found.forEach(jars::add);
      } catch (IOException e) {
        throw new SetupException("Cannot read the folder " + folder + ": " + e, e);
      }
    }
    jars.sort(null);
    return jars;
  }

  /** A class loader would pass over a damaged jar in silence. */
  private static URL checked(Path jar) {
    try {
      new JarFile(jar.toFile()).close();
      return jar.toUri().toURL();
    } catch (IOException e) {
      throw new SetupException("Cannot load " + jar + ": " + Text.cause(e), e);
    }
  }
}
