package io.iotdbmqtt.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The launcher and the embedded IoTDB print no warning on any installed Java: the one of the build,
 * those beside it, and those that the environment lists in {@code TEST_JAVA_HOMES}.
 */
@Tag("slow")
class JavaVersionsIT {
  static Set<Path> javaHomes() throws IOException {
    List<Path> found = new ArrayList<>();
    try (Stream<Path> beside = Files.list(Path.of(System.getProperty("java.home")).getParent())) {
      beside.forEach(found::add);
    }
    for (String listed :
        System.getenv().getOrDefault("TEST_JAVA_HOMES", "").split(File.pathSeparator)) {
      found.add(Path.of(listed));
    }
    Set<Path> homes = new TreeSet<>();
    for (Path home : found) {
      Path release = home.resolve("release");
      if (Files.isRegularFile(release)
          && Files.readString(release).matches("(?s).*JAVA_VERSION=\"(1[7-9]|[2-9]\\d).*")) {
        homes.add(home.toRealPath());
      }
    }
    return homes;
  }

  @ParameterizedTest
  @MethodSource("javaHomes")
  void storesAndReadsARowWithNoWarning(Path java) throws Exception {
    TestHome home = new TestHome();
    try (Launched server = launch(java, home, "run").awaitOutput("Ready.")) {
      try (Device device = new Device(home.mqttPort())) {
        device.publish("root.sg.d1.s1", "21.5");
      }
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> quietly(java, home, "query", "select * from root.sg.d1").contains("21.5"));
      quietly(java, home, "backup", home.path().resolve("backup.zip").toString());
      assertThat(server.stop()).isZero();
      assertThat(server.output()).doesNotContainIgnoringCase("warning").doesNotContain("WARN");
    }
    quietly(java, home, "dead-letters", "list");
  }

  private static String quietly(Path java, TestHome home, String... words) {
    try (Launched command = launch(java, home, words)) {
      assertThat(command.exitCode()).as(command::output).isZero();
      assertThat(command.err()).isEmpty();
      return command.out();
    }
  }

  private static Launched launch(Path java, TestHome home, String... words) {
    List<String> command = new ArrayList<>(List.of(Path.of("iotdb-mqtt").toAbsolutePath() + ""));
    command.addAll(home.arguments(words));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("JAVA_HOME", java.toString());
    builder.environment().put("JAVA_OPTS", "-XX:TieredStopAtLevel=1");
    return new Launched(builder);
  }
}
