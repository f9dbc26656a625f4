package io.iotdbmqtt.dispatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Flood;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.camel.AsyncProducer;
import org.apache.camel.Exchange;
import org.apache.camel.support.DefaultExchange;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.Test;

/** One route or message is in trouble, and another client's rows must still reach a real IoTDB. */
class IsolationIT {
  private static final TestIoTDB IOTDB = TestIoTDB.shared();
  private static final int OTHERS = 6000;
  private static final Duration LONG = Duration.ofSeconds(60);

  private final TestHome home = new TestHome(IOTDB);

  /** A route from the topic of its name: the steps, and then the usual way to IoTDB. */
  static String route(String name, String... steps) {
    return """
        - route:
            id: %s
            from:
              uri: mqtt-server:%1$s
              steps: [%s{process: {ref: format-json}}, {to: "direct:store"}]
        """
        .formatted(name, Stream.of(steps).map(step -> step + ", ").collect(Collectors.joining()));
  }

  @Test
  void aRouteThatSleepsGoesAtItsOwnPace() throws Exception {
    home.write("routes/r.yaml", route("sleeps", "{delay: {constant: 3000, asyncDelayed: false}}"));
    try (Bundle server = home.startHere()) {
      publishRows("sleeps", 40);

      assertOthersAreStored("sleeps");
      await().atMost(LONG).until(() -> stored("sleeps") > 0);
      assertThat(stored("sleeps")).isLessThan(40);
      assertThat(BacklogAdmin.of(server.context()).list())
          .extracting(BacklogEntry::name)
          .contains("sleeps");
    }
  }

  @Test
  void theBacklogOfAThrottledRouteOutlivesAKillAndAnEdit() throws Exception {
    home.write("routes/r.yaml", route("throttled", "{throttle: {constant: 20}}"));
    try (Launched server = home.run()) {
      publishRows("throttled", 20_000);
      assertOthersAreStored("throttled");
      server.kill();
    }
    assertThat(stored("throttled")).isLessThan(10_000);

    home.write("routes/r.yaml", route("throttled"));
    try (Bundle server = home.startHere()) {
      await().atMost(LONG).until(() -> stored("throttled") == 20_000);
    }
  }

  @Test
  void anOnCompletionCanWriteARow() throws Exception {
    String onCompletion =
        "{onCompletion: {steps: [{setBody: {constant: '%s'}}, {process: {ref: format-json}}, {to: 'direct:store'}, {to: 'direct:store'}]}}"
            .formatted(Flood.row("root.iso.completed", 1));
    home.write("routes/r.yaml", route("completes", onCompletion));
    try (Bundle server = home.startHere()) {
      publishRows("completes", 20);

      assertOthersAreStored("completes");
      awaitEmptyBacklog(server);
      assertThat(stored("completes")).isEqualTo(20);
      assertThat(stored("completed")).isEqualTo(1);
    }
  }

  @Test
  void aStepAfterTheWriterThatHangsHoldsUpOnlyItsRoute() throws Exception {
    home.write(
        "routes/r.yaml",
        route(
            "after",
            "{process: {ref: format-json}}",
            "{to: 'direct:store'}",
            "{delay: {constant: 600000, asyncDelayed: false}}"));
    home.write(
        "routes/s.yaml",
        route(
            "before",
            "{doTry: {steps: [{log: {message: x, loggingLevel: OFF}}], doFinally: {steps: [{removeHeader: x}]}}}"));
    try (Bundle server = home.startHere()) {
      publishRows("after", 5000);
      publishRows("before", 100);

      assertOthersAreStored("after");
      await().atMost(LONG).until(() -> backlogOf(server).size() == 5000);
    }
  }

  @Test
  void aRejectionByAStepIsADeadLetter() throws Exception {
    home.write(
        "routes/r.yaml",
        route(
            "rejects",
            "{throwException: {exceptionType: java.util.concurrent.RejectedExecutionException, message: busy}}"));
    try (Bundle server = home.startHere()) {
      publishRows("rejects", 1);

      assertOthersAreStored("rejects");
      assertThat(DeadLetters.of(server.context()).page(Selection.ALL, 0))
          .extracting(DeadLetter::reason)
          .containsExactly("busy");
    }
  }

  @Test
  void aLongAttributeOrARepeatedValueDoesNotSwellABatch() throws Exception {
    home.write(
        "routes/r.yaml",
        route("iso_lines").replace("format-json", "format-line")
            + """
            - route:
                from:
                  uri: mqtt-server:repeats
                  steps:
                    - to:
                        uri: mapping:json
                        parameters: {device: root.iso.repeats, each: /r/*, time: t, name: ../kind, value: ../note}
                    - to: direct:store
            """);
    String note = "n".repeat(20_000);
    try (Launched server = home.run();
        Device device = new Device(home.mqttPort())) {
      device.publish(
          "iso_lines",
          IntStream.rangeClosed(1, 20_000)
              .mapToObj(i -> "m,k=a note=%s v=1 %d".formatted(i == 20_000 ? note : "a", i))
              .collect(Collectors.joining("\n")));
      device.publish(
          "repeats",
          IntStream.rangeClosed(1, 20_000)
              .mapToObj(i -> "{\"t\":" + (1_700_000_000_000L + i) + "}")
              .collect(
                  Collectors.joining(
                      ",", "{\"kind\":\"s\",\"note\":\"" + note + "\",\"r\":[", "]}")));

      assertOthersAreStored("lines");
      await()
          .atMost(LONG)
          .untilAsserted(
              () ->
                  assertThat(
                          IOTDB.queryTables(
                              "select count(v) as c, max(note) as n from iso_lines.m"))
                      .containsExactly(Map.of("c", 20_000L, "n", note)));
      server.awaitOutput("256 MB");
    }
  }

  @Test
  void aRouteThatWritesAndThenPublishesSurvivesAFullJournal() throws Exception {
    home.set("journal_max_size", "64KB")
        .write(
            "routes/r.yaml",
            """
            - route:
                from:
                  uri: direct:source
                  steps:
                    - process: {ref: format-json}
                    - to: direct:store
                    - setBody: {simple: "${header.next}"}
                    - to: mqtt-server:republished
            """);
    try (Bundle server = home.startHere()) {
      AsyncProducer producer = server.context().getEndpoint("direct:source").createAsyncProducer();
      producer.start();
      for (int time = 1; time <= 2000; time++) {
        Exchange exchange = new DefaultExchange(server.context());
        exchange.getMessage().setBody(Flood.row("root.iso.source", time));
        exchange
            .getMessage()
            .setHeader("next", Flood.row("root.iso.republished", time) + " ".repeat(2000));
        producer.process(exchange, sync -> {});
      }

      await().atMost(LONG).until(() -> stored("republished") == 2000);
    }
  }

  private void publishRows(String name, int count) throws MqttException {
    Flood.publish(home.mqttPort(), name, name, count, time -> Flood.row("root.iso." + name, time));
  }

  private void assertOthersAreStored(String name) throws MqttException {
    publishRows("others_" + name, OTHERS);
    await().atMost(LONG).until(() -> stored("others_" + name) == OTHERS);
  }

  private static long stored(String name) {
    return IOTDB.countPoints("root.iso." + name, "s");
  }

  private static Backlog backlogOf(Bundle server) {
    return Parts.find(server.context(), Dispatcher.class).orElseThrow().backlog();
  }

  private static void awaitEmptyBacklog(Bundle server) {
    await().atMost(LONG).until(() -> backlogOf(server).size() == 0);
  }
}
