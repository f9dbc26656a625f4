package io.iotdbmqtt.console;

import static io.iotdbmqtt.console.Served.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.console.api.Address;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Threads;
import io.iotdbmqtt.testing.Ports;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Instant;
import java.util.List;
import java.util.Properties;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.health.HealthCheck;
import org.apache.camel.health.HealthCheckHelper;
import org.apache.camel.impl.DefaultCamelContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Somebody else's Camel context, with our jar on its class path. */
class HostMonitoringTest {
  private final Served served = new Served();
  private final Properties properties = new Properties();
  private final CamelContext context = new DefaultCamelContext();

  @BeforeEach
  void configure() {
    properties.put("iotdb_mqtt_home", served.home.toString());
    properties.put("iotdb_nodes", "127.0.0.1:" + Ports.free());
    properties.put("mqtt_port", String.valueOf(served.mqttPort));
    context.getPropertiesComponent().setInitialProperties(properties);
  }

  @AfterEach
  void stop() {
    context.stop();
  }

  private void addRoute() throws Exception {
    RouteBuilder.addRoutes(
        context,
        routes -> routes.from("mqtt-server:plant/#").id("plant").to("log:plant?level=OFF"));
  }

  private void journal(String topic) {
    Journal.of(context).append(Publication.of(topic, new byte[1], "device", Instant.now()));
    Journal.of(context).sync().join();
  }

  @Test
  void withNoHttpPortTheHostsOwnRegistriesHaveHealthAndMetrics() throws Exception {
    PrometheusMeterRegistry meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    context.getRegistry().bind("anyName", meters);
    addRoute();
    context.start();
    journal("plant/a");

    assertThat(served.home.resolve("data/console.json")).doesNotExist();
    soon()
        .untilAsserted(
            () ->
                assertThat(meters.scrape())
                    .contains(
                        "iotdb_mqtt_messages_received_total 1.0",
                        "iotdb_mqtt_route_messages_total{route=\"plant\"} 1.0",
                        "iotdb_mqtt_write_latency_seconds_bucket{le=\"600.0\"} 1"));
    assertThat(HealthCheckHelper.invoke(context, "full"))
        .filteredOn(result -> result.getCheck().getId().equals("iotdb-mqtt-iotdb"))
        .singleElement()
        .satisfies(
            outage -> assertThat(outage.getMessage().orElseThrow()).contains("Messages wait"));
    assertThat(down()).isEmpty();

    context.stop();
    assertThat(meters.getMeters()).isEmpty();
  }

  @Test
  void aFailedThreadFailsLivenessUntilItsPartIsClosed() throws Exception {
    addRoute();
    context.start();
    Thread thread =
        Threads.start(
            "doomed",
            () -> {
              throw new OutOfMemoryError("for the test");
            });
    try {
      thread.join();
      assertThat(down()).containsExactly("iotdb-mqtt-threads");
      assertThat(HealthCheckHelper.isResultsUp(HealthCheckHelper.invokeLiveness(context), false))
          .isFalse();
    } finally {
      Threads.await(thread);
    }
    assertThat(down()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void withHttpPortTheConsoleAndTheCommandsWork(boolean routeComesFirst) throws Exception {
    properties.put("http_port", "0");
    if (routeComesFirst) {
      addRoute();
      context.start();
    } else {
      context.start();
      addRoute();
    }
    served.address = Address.find(served.home.resolve("data")).orElseThrow();
    journal("no/route");
    served.awaitMetric("dead_letters", 1);
    Diagnostics.of(context).report("test", Diagnostic.stuck("bridge", "Lost.", "Look.", "secret"));

    assertThat(served.command("status").out())
        .contains("running for", ", ready", "Lost. Look.", "secret");
    assertThat(served.get("/health/ready").status()).isEqualTo(200);
    assertThat(served.get("/health/ready").body()).contains("Lost. Look.").doesNotContain("secret");
    assertThat(served.get("/api/overview", served.bearer()).body()).contains("mqtt-server:plant/#");
    assertThat(served.command("dead-letters", "purge").out()).contains("Purged 1 dead letter");

    context.stop();
    assertThat(Ports.isFree(served.address.port())).isTrue();
  }

  @Test
  void anHttpPortInUseFailsTheStart() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      properties.put("http_port", String.valueOf(taken.getLocalPort()));
      addRoute();
      assertThatThrownBy(context::start).hasMessageContaining("Set another http_port");
    }
  }

  private List<String> down() {
    return HealthCheckHelper.invoke(context, "full").stream()
        .filter(result -> result.getState() != HealthCheck.State.UP)
        .map(result -> result.getCheck().getId())
        .toList();
  }
}
