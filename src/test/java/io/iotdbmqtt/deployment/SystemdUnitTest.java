package io.iotdbmqtt.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The unit as systemd reads it. */
class SystemdUnitTest {
  @TempDir private Path folder;

  @Test
  void systemdFindsNothingWrong() throws IOException {
    assertThat(complaintsAbout(unit())).isEmpty();
  }

  @Test
  void theCheckNoticesAMisspeltKey() throws IOException {
    assertThat(complaintsAbout(unit().replace("KillMode", "KilMode"))).contains("KilMode");
  }

  /** The command must exist, so the checkout stands in for the package. */
  private String unit() throws IOException {
    Path link = Files.createSymbolicLink(folder.resolve("package"), Path.of("").toAbsolutePath());
    return Files.readString(Path.of("src/build/iotdb-mqtt.service"))
        .replace("=/opt/iotdb-mqtt/", "=" + link + "/");
  }

  /** An unknown key is only a warning, so the exit code alone says too little. */
  private String complaintsAbout(String unit) throws IOException {
    Path file = Files.writeString(folder.resolve("iotdb-mqtt.service"), unit);
    try (Launched verify =
        new Launched(new ProcessBuilder(Tools.require("systemd-analyze"), "verify", file + ""))) {
      assertThat(verify.exitCode()).as(verify::output).isZero();
      // It also reads the machine's own units, which are not ours to judge.
      return String.join(
          "\n", verify.output().lines().filter(line -> line.contains("iotdb-mqtt")).toList());
    }
  }
}
