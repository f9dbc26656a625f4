package io.iotdbmqtt.hosts;

import io.iotdbmqtt.testing.Launched;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Camel Quarkus in JVM mode. */
@Tag("slow")
class QuarkusIT {
  @Test
  void storesRowsAndServesTheConsole() throws Exception {
    Path project = Built.maven(Path.of("src/test/hosts/quarkus"), "package");
    HostedHome home = new HostedHome("quarkus", project);
    String routes =
        "camel.main.routes-include-pattern=classpath:routes.yaml,file:" + home.writeRoutes(project);
    try (Launched application =
        new Launched(home.java(project.resolve("target/quarkus-app/quarkus-run.jar"), routes))) {
      application.awaitOutput("Installed features");
      home.check(application::output);
    }
  }
}
