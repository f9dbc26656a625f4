package io.iotdbmqtt.deployment;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** No test runs the Windows launcher, so these keep it in step with the other. */
class LaunchersTest {
  private static final Pattern JVM_OPTION =
      Pattern.compile("-X[\\w:+=]+|--[a-z-]+=[\\w-]+|-D[\\w.-]+=(?:\\w[\\w/.-]*)?");

  @Test
  void bothGiveJavaTheSameOptions() throws IOException {
    assertThat(options("iotdb-mqtt.cmd"))
        .contains("-Xmx256m", "-Diotdb-mqtt.embedded=")
        .hasSameElementsAs(options("iotdb-mqtt"));
  }

  @Test
  void eachHasTheLineEndsOfItsSystem() throws IOException {
    assertThat(Files.readString(Path.of("iotdb-mqtt.cmd")).replace("\r\n", ""))
        .doesNotContain("\n");
    assertThat(Files.readString(Path.of("iotdb-mqtt"))).doesNotContain("\r");
  }

  private static List<String> options(String launcher) throws IOException {
    String text = Files.readString(Path.of(launcher)).replace("-Dquick", "");
    return JVM_OPTION.matcher(text).results().map(MatchResult::group).toList();
  }
}
