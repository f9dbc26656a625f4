package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Properties;
import org.apache.camel.CamelContext;
import org.apache.camel.Processor;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.impl.DefaultCamelContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Somebody else's context, with our jar on its class path. */
class HostContextTest {
  private final int port = Ports.free();
  @TempDir private Path home;

  private CamelContext started() {
    Properties properties = new Properties();
    properties.put("iotdb_mqtt_home", home.toString());
    properties.put("iotdb_nodes", "127.0.0.1:" + Ports.free());
    properties.put("mqtt_port", String.valueOf(port));
    CamelContext context = new DefaultCamelContext();
    context.getPropertiesComponent().setInitialProperties(properties);
    context.start();
    return context;
  }

  @Test
  void opensNothingUntilARouteAsksForIt() throws Exception {
    try (CamelContext context = started()) {
      context.getEndpoint("mqtt-server:a");
      assertThat(context.getRegistry().lookupByName("format-json")).isInstanceOf(Processor.class);
      assertThat(context.getRoutes()).isEmpty();
      assertThat(home).isEmptyDirectory();

      RouteBuilder.addRoutes(context, routes -> routes.from("direct:a").to("iotdb-tree:default"));
      assertThat(Ports.isFree(port)).isTrue();

      RouteBuilder.addRoutes(context, routes -> routes.from("mqtt-server:a").to("direct:a"));
      assertThat(Ports.isFree(port)).isFalse();
    }
    assertThat(Ports.isFree(port)).isTrue();
  }

  /** A mounted volume exists before the first start, and is usually open to everybody. */
  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aDataFolderThatExistsIsMadePrivate() throws Exception {
    Path data = Files.createDirectory(home.resolve("data"));
    Files.setPosixFilePermissions(data, PosixFilePermissions.fromString("rwxrwxrwx"));

    try (CamelContext context = started()) {
      RouteBuilder.addRoutes(context, routes -> routes.from("mqtt-server:a").to("log:a"));

      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(data)))
          .isEqualTo("rwx------");
    }
  }

  @Test
  void leavesTheHostsOwnChoicesAlone() throws Exception {
    try (CamelContext context = started()) {
      Object before = choicesOf(context);

      RouteBuilder.addRoutes(
          context,
          routes -> routes.from("mqtt-server:a").process("format-json").to("iotdb-tree:default"));

      assertThat(choicesOf(context)).isEqualTo(before);
    }
  }

  /** The file in src/main/resources replaces the generated one. */
  @Test
  void everyGeneratedTypeConverterIsListed() throws IOException {
    String list = "META-INF/services/org/apache/camel/TypeConverterLoader";
    assertThat(Files.readAllLines(Path.of("target/generated-camel/resources", list)))
        .filteredOn(line -> !line.startsWith("#"))
        .isNotEmpty()
        .isSubsetOf(Files.readAllLines(Path.of("target/classes", list)));
    assertThat(Path.of("target/classes", list)).content().contains("FormatBeansLoader");
  }

  private static Object choicesOf(CamelContext context) {
    return Arrays.asList(
        context.getCamelContextExtension().getErrorHandlerFactory(),
        context.getCamelContextExtension().getExchangeFactory(),
        context.isStreamCaching(),
        context.getShutdownStrategy().getTimeout(),
        context.getGlobalOptions().toString(),
        context.getRoutePolicyFactories().size(),
        context.getManagementStrategy().getEventNotifiers().size());
  }
}
