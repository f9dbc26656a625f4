package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Counter;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The command line of docs/deploying.md, through camel-jbang-core. */
@Tag("slow")
class CamelRunIT {
  private static final String MAIN =
      """
      class Camel {
        public static void main(String[] args) {
          org.apache.camel.dsl.jbang.core.commands.CamelJBangMain.run(args);
        }
      }
      """;

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final Path folder = TestIoTDB.scratch("camel-run");
  private final HostedHome home = new HostedHome("camel_run", folder);

  @Test
  void servesAndLosesNothingWhileDevModeReloads() throws Exception {
    Counter counter = new Counter(iotdb, "camel_run_counter");
    Files.copy(Path.of("src/main/resources/routes.yaml"), folder.resolve("routes.yaml"));
    Files.writeString(folder.resolve("application.properties"), home.properties());
    home.writeRoutes(folder);
    Path route = Files.writeString(folder.resolve("counter.yaml"), counter.route("v1"));

    try (Launched camel = camelRun();
        counter) {
      camel.awaitOutput("started in");
      home.check(camel::output);
      counter.start(home.mqttPort);
      counter.awaitRowsOf("v1");

      Files.writeString(route, counter.route("v2"));
      counter.awaitRowsOf("v2");

      // Camel has started the default routes again by the time it finds this fault.
      Files.writeString(route, counter.route("v3").replace("format-json", "unknown"));
      camel.awaitOutput("Error reloading routes");
      counter.awaitMore(1200);
      Files.writeString(route, counter.route("v3"));
      counter.awaitRowsOf("v3");

      assertThat(counter.awaitAll()).isNotEmpty();
    }
  }

  private Launched camelRun() throws IOException {
    Path user = TestIoTDB.scratch("user");
    Files.createSymbolicLink(
        Files.createDirectory(user.resolve(".m2")).resolve("repository"), Built.repository());
    return new Launched(
        new ProcessBuilder(
                Built.JAVA,
                Built.QUICK_JVM,
                "-Duser.home=" + user,
                "-cp",
                Built.hosts().resolve("camel-cli") + "/*",
                Files.writeString(user.resolve("Camel.java"), MAIN).toString(),
                "run",
                "routes.yaml",
                "counter.yaml",
                "checks.yaml",
                "application.properties",
                "--dep=" + Built.COORDINATES,
                "--dev",
                "--download=false",
                "--maven-apache-snapshot-enabled=false",
                "--logging-color=false")
            .directory(folder.toFile()));
  }
}
