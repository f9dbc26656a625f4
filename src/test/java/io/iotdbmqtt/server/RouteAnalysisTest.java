package io.iotdbmqtt.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which routes, as the launcher loads them, may complete an exchange before its rows are safe. */
class RouteAnalysisTest {
  private static final String ROUTES =
      """
      - route:
          id: mapped
          from:
            uri: mqtt-server:mapped
            steps: [{to: "mapping:json"}, {log: read}, {to: "direct:store"}]
      - route:
          id: step-after
          from:
            uri: mqtt-server:after
            steps: [{to: "mapping:json"}, {to: "direct:store"}, {log: stored}]
      - route:
          id: catches
          from:
            uri: mqtt-server:catches
            steps:
              - doTry:
                  steps: [{to: "mapping:json"}, {to: "direct:store"}]
                  doCatch: [{exception: [java.lang.Exception], steps: [{log: caught}]}]
      - route:
          id: retries
          errorHandler:
            deadLetterChannel:
              deadLetterUri: dead-letter:retries
              redeliveryPolicy: {maximumRedeliveries: 3}
          from:
            uri: mqtt-server:retries
            steps: [{to: "mapping:json"}, {to: "direct:store"}]
      - route:
          id: other-channel
          errorHandler: {deadLetterChannel: {deadLetterUri: "log:failed"}}
          from:
            uri: mqtt-server:channel
            steps: [{to: "mapping:json"}, {to: "direct:store"}]
      - beans:
          - name: retrying
            type: org.apache.camel.builder.DefaultErrorHandlerBuilder
            properties: {redeliveryPolicy.maximumRedeliveries: 3}
      - route:
          id: handler-by-name
          errorHandlerRef: retrying
          from:
            uri: mqtt-server:named
            steps: [{to: "mapping:json"}, {to: "direct:store"}]
      - routeConfiguration:
          id: to-log
          errorHandler: {deadLetterChannel: {deadLetterUri: "log:failed"}}
      - route:
          id: configured
          routeConfigurationId: to-log
          from:
            uri: mqtt-server:configured
            steps: [{to: "mapping:json"}, {to: "direct:store"}]
      - route:
          id: calls-step-after
          from:
            uri: mqtt-server:calls
            steps: [{to: "direct:called"}]
      - route:
          from:
            uri: direct:called
            steps: [{to: "mapping:json"}, {to: "direct:store"}, {log: stored}]
      """;
  private static final String ROUTE_WITH_CLAUSE =
      """
      - %2$s
      - route:
          id: %1$s
          from:
            uri: mqtt-server:%1$s
            steps: [{to: "mapping:json"}, {to: "direct:store"}]
      """;

  private static Bundle bundle;

  @BeforeAll
  static void start() throws Exception {
    bundle =
        new TestHome()
            .set("iotdb_nodes", "127.0.0.1:" + Ports.free())
            .write("routes/routes.yaml", ROUTES)
            .write(
                "routes/exception.yaml",
                ROUTE_WITH_CLAUSE.formatted(
                    "on-exception",
                    "onException: {exception: [java.lang.Exception], steps: [{log: failed}]}"))
            .write(
                "routes/handler.yaml",
                ROUTE_WITH_CLAUSE.formatted(
                    "file-handler",
                    "errorHandler: {deadLetterChannel: {deadLetterUri: 'log:failed'}}"))
            .write(
                "routes/completion.yaml",
                ROUTE_WITH_CLAUSE.formatted("on-completion", "onCompletion: {steps: [{log: x}]}"))
            .write(
                "routes/intercept.yaml",
                ROUTE_WITH_CLAUSE
                    .formatted(
                        "intercepted",
                        "interceptSendToEndpoint: {uri: 'iotdb-tree:seen', afterUri: 'log:after',"
                            + " steps: [{log: x}]}")
                    .replace("direct:store", "iotdb-tree:seen"))
            .startHere();
  }

  @AfterAll
  static void stop() {
    bundle.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"ingest", "mapped"})
  void theUsualRoutesNeedNotWaitForTheWriter(String id) {
    assertThat(RouteAnalysis.endsInWriter(bundle.context().getRoute(id))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "step-after",
        "catches",
        "retries",
        "other-channel",
        "handler-by-name",
        "configured",
        "file-handler",
        "calls-step-after",
        "on-exception",
        "on-completion",
        "intercepted"
      })
  void aRouteThatCouldTellWaits(String id) {
    assertThat(bundle.context().getRoute(id)).isNotNull();
    assertThat(RouteAnalysis.endsInWriter(bundle.context().getRoute(id))).isFalse();
  }
}
