package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Launched;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** examples/camel-main on other Camel versions. Our dependency stands first, where it wins ties. */
@Tag("slow")
class CamelVersionsIT {
  @ParameterizedTest
  @CsvSource({"4.4.3", "4.8.3", "4.22.3"})
  void withOnlyTheVersionChanged(String camel) throws Exception {
    List<String> jars = buildAndCheck("plain", camel, "");
    assertThat(jars).contains("camel-api-" + camel + ".jar", "camel-support-" + camel + ".jar");
  }

  /** The BOM also picks camel-netty, which brings a Netty other than that of our codecs. */
  @ParameterizedTest
  @CsvSource({"4.22.3"})
  void withCamelsBom(String camel) throws Exception {
    assertThat(buildAndCheck("bom", camel, bom("org.apache.camel", "camel-bom", camel)))
        .filteredOn(jar -> jar.startsWith("camel-"))
        .allMatch(jar -> jar.endsWith(camel + ".jar"));
  }

  /** The versions are those that this Camel is built with. */
  @ParameterizedTest
  @CsvSource({"4.4.3, 4.1.111.Final, 2.16.1", "4.22.3, 4.2.21.Final, 2.22.4"})
  void withTheHostsOwnNettyAndJackson(String camel, String netty, String jackson) throws Exception {
    String boms =
        bom("io.netty", "netty-bom", netty) + bom("com.fasterxml.jackson", "jackson-bom", jackson);
    assertThat(buildAndCheck("own", camel, boms))
        .contains("netty-codec-mqtt-" + netty + ".jar", "jackson-databind-" + jackson + ".jar");
  }

  /** Returns the names of the application's jars. */
  private static List<String> buildAndCheck(String kind, String camel, String boms)
      throws Exception {
    String management =
        "<dependencyManagement><dependencies>%s</dependencies></dependencyManagement>"
            .formatted(boms);
    Path project =
        Built.maven(
            Path.of("examples/camel-main"),
            pom ->
                pom.replaceFirst("<camel.version>[^<]*", "<camel.version>" + camel)
                    .replace("</properties>", "</properties>" + management),
            "package");
    HostedHome home = new HostedHome(kind + camel.replace('.', '_'), project);
    String routes =
        "camel.main.routesIncludePattern=classpath:routes.yaml,classpath:camel/plant.yaml,file:"
            + home.writeRoutes(project);
    try (Launched application =
        new Launched(home.java(project.resolve("target/plant.jar"), routes))) {
      application.awaitOutput("started in");
      home.check(application::output);
    }
    return Built.names(project.resolve("target/lib"));
  }

  private static String bom(String group, String artifact, String version) {
    return """
        <dependency>
          <groupId>%s</groupId><artifactId>%s</artifactId><version>%s</version>
          <type>pom</type><scope>import</scope>
        </dependency>
        """
        .formatted(group, artifact, version);
  }
}
