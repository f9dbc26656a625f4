package io.iotdbmqtt.deployment;

import static io.iotdbmqtt.backup.Commands.succeed;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What can be checked of {@code examples/compose} without a container engine. */
class ComposeExampleTest {
  private static final Path EXAMPLE = Path.of("examples/compose");

  @Test
  void composeReadsItAndItNamesThisVersionsImage() {
    String version = succeed(EXAMPLE, "--version").strip().replace("iotdb-mqtt ", "");
    ProcessBuilder config =
        new ProcessBuilder(Tools.require("docker-compose"), "-f", "compose.yaml", "config");
    try (Launched compose = new Launched(config.directory(EXAMPLE.toFile()))) {
      assertThat(compose.exitCode()).as(compose::output).isZero();
      assertThat(compose.out()).contains("image: iotdb-mqtt:" + version, "iotdb:6667");
    }
  }

  @Test
  void itsRouteReadsAPayload(@TempDir Path folder) throws IOException {
    Path payload = Files.writeString(folder.resolve("payload"), "{\"celsius\":21.5}");

    assertThat(succeed(EXAMPLE, "try", "--topic", "sensors/hall", payload))
        .contains("celsius", "21.5");
  }
}
