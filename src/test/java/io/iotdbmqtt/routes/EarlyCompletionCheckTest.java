package io.iotdbmqtt.routes;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.testing.Ports;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.AggregationStrategies;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.impl.DefaultCamelContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EarlyCompletionCheckTest {
  @Test
  void aHostIsWarnedOfTheRoutesThatCarryOurMessages(@TempDir Path home) throws Exception {
    try (CamelContext context = new DefaultCamelContext()) {
      Settings.of(
              Map.of(
                  "iotdb_mqtt_home",
                  home.toString(),
                  "iotdb_nodes",
                  "127.0.0.1:" + Ports.free(),
                  "enable_mqtt_service",
                  "false"))
          .useIn(context);
      RouteBuilder.addRoutes(
          context,
          routes -> {
            routes.from("mqtt-server:a").id("plain").to("direct:tapped");
            routes
                .from("direct:tapped")
                .id("tapped")
                .filter(routes.constant(true))
                .wireTap("log:tap");
            routes.from("mqtt-server:b").id("queued").to("seda:rows");
            routes.from("mqtt-server:c").id("waits").to("seda:rows?waitForTaskToComplete=Always");
            routes.from("direct:store").id("store").to("iotdb-tree:default");
            routes.from("direct:other").id("none-of-ours").wireTap("log:tap");
          });
      context.start();
      assertThat(warnings(context))
          .containsExactlyInAnyOrder(
              "Route 'tapped' uses wireTap", "Route 'queued' uses seda:rows");

      RouteBuilder.addRoutes(
          context,
          routes ->
              routes
                  .from("direct:poll")
                  .id("late")
                  .aggregate(routes.constant(1), AggregationStrategies.useLatest())
                  .completionSize(9)
                  .to("direct:store"));
      context.getRouteController().stopRoute("queued");
      context.removeRoute("queued");
      assertThat(warnings(context))
          .containsExactlyInAnyOrder("Route 'tapped' uses wireTap", "Route 'late' uses aggregate");
    }
  }

  private static List<String> warnings(CamelContext context) {
    return Diagnostics.of(context).current().stream()
        .filter(one -> one.part().equals("routes"))
        .map(one -> one.summary().split(",")[0])
        .toList();
  }
}
