package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestIoTDB;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** What {@code mvn package} has made, and a Maven repository in which it counts as installed. */
final class Built {
  static final String VERSION = version();
  static final String COORDINATES = "io.iotdbmqtt:iotdb-mqtt:" + VERSION;
  static final String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();
  static final String QUICK_JVM = "-XX:TieredStopAtLevel=1";

  private static Path repository;
  private static Path hosts;

  private Built() {}

  /** The file in target/ with this ending, such as {@code .kar}. */
  static Path file(String ending) {
    Path file = Path.of("target/iotdb-mqtt-" + VERSION + ending).toAbsolutePath();
    assertThat(file).as("made by mvn package").exists();
    return file;
  }

  static Path componentsKar() {
    return Path.of("target/camel-karaf/iotdb-mqtt-components-" + VERSION + ".kar").toAbsolutePath();
  }

  /** Links to all of the user's own repository but our group, which stays out of that one. */
  static synchronized Path repository() throws IOException {
    if (repository == null) {
      Path users =
          Path.of(
              System.getProperty(
                  "localRepository", System.getProperty("user.home") + "/.m2/repository"));
      Path linked = TestIoTDB.scratch("repository");
      link(users, linked, "io");
      link(users.resolve("io"), linked.resolve("io"), "iotdbmqtt");
      Path ours = Files.createDirectories(linked.resolve("io/iotdbmqtt/iotdb-mqtt/" + VERSION));
      Files.copy(file(".jar"), ours.resolve("iotdb-mqtt-" + VERSION + ".jar"));
      Files.copy(Path.of("pom.xml"), ours.resolve("iotdb-mqtt-" + VERSION + ".pom"));
      repository = linked;
    }
    return repository;
  }

  /** A folder with {@code camel-cli/} and {@code apache-karaf.tar.gz}. */
  static synchronized Path hosts() throws IOException {
    if (hosts == null) {
      hosts = maven(Path.of("src/test/hosts"), "validate");
    }
    return hosts;
  }

  /** Builds a copy of the project, and returns its folder. */
  static Path maven(Path project, String phase) throws IOException {
    return maven(project, UnaryOperator.identity(), phase);
  }

  /** The same, with a change to the copy's pom.xml. */
  static Path maven(Path project, UnaryOperator<String> edit, String phase) throws IOException {
    Path copy = TestIoTDB.scratch("project");
    try (Stream<Path> files = Files.walk(project)) {
      for (Path file : files.skip(1).map(project::relativize).toList()) {
        if (!file.startsWith("target")) {
          Files.copy(project.resolve(file), copy.resolve(file));
        }
      }
    }
    Path pom = copy.resolve("pom.xml");
    Files.writeString(pom, edit.apply(Files.readString(pom)));
    run(
        copy,
        Tools.require("mvn"),
        "-B",
        "-Dmaven.repo.local=" + repository(),
        "-Dtested.artifact=" + COORDINATES,
        phase);
    return copy;
  }

  static String run(Path folder, String... command) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().putIfAbsent("MAVEN_OPTS", QUICK_JVM);
    try (Launched launched = new Launched(builder)) {
      // A first run downloads, which can take longer than exitCode() waits.
      launched.process().waitFor();
      assertThat(launched.exitCode()).as(launched::output).isZero();
      return launched.out();
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  static List<String> names(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.map(entry -> entry.getFileName().toString()).toList();
    }
  }

  private static void link(Path from, Path into, String except) throws IOException {
    Files.createDirectories(into);
    for (String name : names(from)) {
      if (!name.equals(except)) {
        Files.createSymbolicLink(into.resolve(name), from.resolve(name));
      }
    }
  }

  private static String version() {
    try {
      return Files.readString(Path.of("target/classes/io/iotdbmqtt/cli/version.txt")).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
