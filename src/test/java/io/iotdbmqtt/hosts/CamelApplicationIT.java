package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.iotdbmqtt.api.ReleaseSignatures;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Predicate;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** examples/camel-main, built against the packaged jar. */
class CamelApplicationIT {
  /** Files that logging libraries, Spring, Quarkus and Camel read without being told to. */
  private static final Predicate<String> HOST_CONFIGURATION =
      Pattern.compile(
              String.join(
                  "|",
                  "(logback|log4j2?|(commons-|simple)?logg(er|ing)|tinylog)([-.].*)?\\.\\w+",
                  "(config/)?(application|bootstrap)(-.*)?\\.(properties|ya?ml)",
                  "META-INF/(spring\\.factories|spring/.*imports|microprofile-config\\.properties)",
                  "META-INF/services/(org\\.slf4j|ch\\.qos|org\\.apache\\.(commons\\.)?logging).*",
                  "org/slf4j/impl/.*",
                  "camel(-template|-rest)?/.+"))
          .asMatchPredicate();

  private static Path project;

  private final int port = Ports.free();

  @BeforeAll
  static void build() throws IOException {
    project = Built.maven(Path.of("examples/camel-main"), "package");
  }

  private Launched start(String nodes) {
    return new Launched(
        new ProcessBuilder(
                Built.JAVA,
                Built.QUICK_JVM,
                "-Diotdb_nodes=" + nodes,
                "-Dmqtt_port=" + port,
                "-jar",
                "target/plant.jar")
            .directory(project.toFile()));
  }

  @Test
  void storesWhatComesOverMqttAndFromItsOwnSource() throws Exception {
    TestIoTDB iotdb = TestIoTDB.shared();
    try (Launched application = start(iotdb.node()).awaitOutput("started in");
        Device device = new Device(port)) {
      device.publish("meters/hall", "example_meter,id=m1 kwh=2.5 1000");
      device.publish("root.hosts.application.s", "7");

      await()
          .atMost(Duration.ofSeconds(30))
          .untilAsserted(
              () -> {
                assertThat(iotdb.queryTables("select id, kwh from meters.example_meter"))
                    .as(application::output)
                    .containsExactly(Map.of("id", "m1", "kwh", 2.5));
                assertThat(iotdb.countPoints("root.hosts.application", "s")).isOne();
                assertThat(iotdb.countPoints("root.hosts.plant", "beat")).isPositive();
              });
    }
  }

  @Test
  void saysWhichSettingIsMissing() {
    try (Launched application = start(",")) {
      application.awaitOutput("Set iotdb_nodes");
    }
  }

  @Test
  void theDependencyBringsNoServerNoLoggingBackEndAndNoCommandLine() throws IOException {
    assertThat(Built.names(project.resolve("target/lib")))
        .contains("iotdb-mqtt-" + Built.VERSION + ".jar")
        .noneMatch(
            jar ->
                jar.matches(
                    "(iotdb-(server|confignode)|logback|log4j|reload4j|picocli|vertx|micrometer|kafka).*"));
    assertThat(entries(Built.file(".jar")))
        .noneMatch(name -> name.matches("io/iotdbmqtt/(backup|cli|embedded|suggest)/.*"));
  }

  @Test
  void theClassesOfTheReleasedLibraryStayInItsJar() throws IOException {
    assertThat(entries(Built.file(".jar"))).containsAll(entries(ReleaseSignatures.LIBRARY));
  }

  @Test
  void noJarThatTheDependencyBringsConfiguresTheHost() throws IOException {
    Path lib = project.resolve("target/lib");
    for (String jar : Built.names(lib)) {
      if (!jar.startsWith("slf4j-simple")) {
        assertThat(entries(lib.resolve(jar))).as(jar).noneMatch(HOST_CONFIGURATION);
      }
    }
    // The jar that the library leaves out for this reason.
    Path launcher = Path.of("target/lib");
    assertThat(Built.names(launcher))
        .filteredOn(jar -> jar.startsWith("tahu-core"))
        .singleElement()
        .satisfies(jar -> assertThat(entries(launcher.resolve(jar))).anyMatch(HOST_CONFIGURATION));
  }

  private static List<String> entries(Path file) throws IOException {
    try (JarFile jar = new JarFile(file.toFile())) {
      return jar.stream().map(JarEntry::getName).toList();
    }
  }

  @Test
  void aHostGetsTheVersionsThatWeAreTestedWith() throws IOException {
    assertThat(Built.names(project.resolve("target/lib")))
        .filteredOn(jar -> !jar.matches("(iotdb-mqtt|slf4j-simple)-.*"))
        .isSubsetOf(Built.names(Path.of("target/lib")));
  }

  @Test
  void theJarDescribesItsComponentsForIdes() throws IOException {
    try (JarFile jar = new JarFile(Built.file(".jar").toFile())) {
      Properties list = new Properties();
      list.load(
          jar.getInputStream(
              jar.getEntry("META-INF/services/org/apache/camel/component.properties")));
      List<String> schemes = List.of(list.getProperty("components").split(" "));
      assertThat(schemes).contains("mqtt-server", "iotdb-tree", "iotdb-table", "dead-letter");
      for (String scheme : schemes) {
        JarEntry entry =
            jar.stream()
                .filter(found -> found.getName().endsWith("/" + scheme + ".json"))
                .findFirst()
                .orElseThrow();
        JsonNode catalog = new ObjectMapper().readTree(jar.getInputStream(entry));
        assertThat(catalog.at("/component/scheme").asText()).isEqualTo(scheme);
        assertThat(catalog.get("properties"))
            .isNotEmpty()
            .allSatisfy(option -> assertThat(option.path("description").asText()).isNotBlank());
      }
    }
  }
}
