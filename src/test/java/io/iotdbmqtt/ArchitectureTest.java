package io.iotdbmqtt;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** Dependencies point one way. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT = new ClassFileImporter().importPath("target/classes");
  private static final String[] FORMATTERS =
      ours("format", "mapping", "gateway", "sparkplug", "rows");
  private static final String[] MQTT = ours("broker", "server", "dispatch", "journal", "bridge");
  private static final String[] IOTDB = ours("iotdb", "writer");
  private static final String[] LAUNCHER =
      ours("app", "backup", "cli", "console", "embedded", "karaf", "routes", "suggest", "trial");

  @Test
  void formattersKnowNeitherMqttSessionsNorTheIoTDBClient() {
    forbid(FORMATTERS, MQTT);
    forbid(FORMATTERS, IOTDB);
    forbid(FORMATTERS, "org.apache.iotdb.session..", "org.apache.iotdb.isession..");
  }

  @Test
  void writersKnowNothingOfMqttOrOfFormatters() {
    forbid(IOTDB, MQTT);
    forbid(IOTDB, "io.netty.handler..", "io.iotdbmqtt.format..");
  }

  @Test
  void theMqttSideKnowsNeitherRowsNorWriters() {
    forbid(MQTT, FORMATTERS);
    forbid(MQTT, ours("writer"));
    forbid(ours("broker"), IOTDB);
  }

  @Test
  void whatAHostGetsNeedsNothingOfTheLauncher() {
    for (String[] launcherOnly :
        new String[][] {
          LAUNCHER, {"picocli..", "ch.qos..", "io.vertx..", "org.apache.camel.main.."}
        }) {
      noClasses()
          .that()
          .resideOutsideOfPackages(LAUNCHER)
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(launcherOnly)
          .check(PRODUCT);
    }
  }

  @Test
  void routesAreYaml() {
    noClasses().should().beAssignableTo("org.apache.camel.builder.RouteBuilder").check(PRODUCT);
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching("io.iotdbmqtt.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }

  private static void forbid(String[] from, String... to) {
    noClasses()
        .that()
        .resideInAnyPackage(from)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(to)
        .check(PRODUCT);
  }

  private static String[] ours(String... names) {
    return Arrays.stream(names).map(name -> "io.iotdbmqtt." + name + "..").toArray(String[]::new);
  }
}
