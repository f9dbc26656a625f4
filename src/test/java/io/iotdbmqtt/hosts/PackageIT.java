package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The tar.gz, far from the checkout: under a path with a space, through a link, and not as root.
 */
class PackageIT {
  /** The modules of a JRE, with neither a compiler nor any other tool. */
  private static final String JRE_ONLY =
      "--limit-modules=java.se,jdk.unsupported,jdk.management,jdk.crypto.ec,jdk.charsets,jdk.net";

  @TempDir private Path outside;

  @Test
  void runsTheMainJobWithTheEmbeddedIoTDB() throws Exception {
    Files.setPosixFilePermissions(outside, PosixFilePermissions.fromString("rwxrwxrwx"));
    Path folder = Files.createDirectory(outside.resolve("my programs"));
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    try (Launched tar =
        new Launched(
            asUser("tar", "xz", "-C", folder.toString())
                .redirectInput(Built.file(".tar.gz").toFile()))) {
      assertThat(tar.exitCode()).as(tar::output).isZero();
    }
    assertThat(Built.names(folder)).containsExactly("iotdb-mqtt-" + Built.VERSION);
    Path home = folder.resolve("iotdb-mqtt-" + Built.VERSION);
    checkContents(home);
    String link = Files.createSymbolicLink(outside.resolve("im"), home.resolve("iotdb-mqtt")) + "";
    int port = Ports.free();
    Files.writeString(
        home.resolve("application.properties"),
        "mqtt_port=%s\nhttp_port=%s\nembedded_port=%s\n"
            .formatted(port, Ports.free(), Ports.free()));

    try (Launched server = new Launched(asUser(link, "run")).awaitOutput("Ready.")) {
      try (Device device = new Device(port)) {
        device.publish("root.sg.d1.s1", "21.5");
      }
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> outputOf(link, "query", "select * from root.sg.d1").contains("21.5"));
      List<ProcessHandle> children = server.process().descendants().toList();
      server.stop();
      assertThat(children).isNotEmpty().noneMatch(ProcessHandle::isAlive);
    }
    assertThat(Files.getOwner(home.resolve("data")).getName()).isNotEqualTo("root");
  }

  private static void checkContents(Path home) throws Exception {
    assertThat(Built.names(home)).contains("LICENSE", "docs").doesNotContain("pom.xml");
    assertThat(Built.names(home.resolve("routes"))).containsExactly("examples");
    assertThat(home.resolve("iotdb-mqtt.service")).content().contains("iotdb-mqtt run");
    List<String> jars = new ArrayList<>(Built.names(home.resolve("lib")));
    jars.addAll(Built.names(home.resolve("iotdb")));
    jars.removeIf(jar -> jar.startsWith("iotdb-mqtt-"));
    List<String> listed =
        Pattern.compile(":([\\w.-]+):([\\w.-]+) - ")
            .matcher(Files.readString(home.resolve("THIRD-PARTY.txt")))
            .results()
            .map(library -> library.group(1) + "-" + library.group(2))
            .toList();
    assertThat(jars).allMatch(jar -> listed.stream().anyMatch(jar::startsWith));
    assertThat(home.resolve("THIRD-PARTY.txt")).content().doesNotContain("Unknown license");
  }

  private String outputOf(String... command) {
    try (Launched launched = new Launched(asUser(command))) {
      launched.exitCode();
      return launched.out();
    }
  }

  private ProcessBuilder asUser(String... words) {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(
          List.of(Tools.require("setpriv"), "--reuid=65534", "--regid=65534", "--clear-groups"));
    }
    command.addAll(List.of(words));
    ProcessBuilder builder = new ProcessBuilder(command).directory(outside.toFile());
    builder.environment().keySet().retainAll(List.of("PATH"));
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().put("JAVA_OPTS", Built.QUICK_JVM + " " + JRE_ONLY);
    return builder;
  }
}
