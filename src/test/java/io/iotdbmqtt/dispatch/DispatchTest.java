package io.iotdbmqtt.dispatch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.component.mock.MockEndpoint;
import org.apache.camel.test.junit5.CamelTestSupport;
import org.junit.jupiter.api.Test;

/** From the journal through real routes, with no listener and no IoTDB. */
class DispatchTest extends CamelTestSupport {
  private static final Instant RECEIVED = Instant.parse("2025-10-09T08:53:20Z");

  private final AtomicInteger rejections = new AtomicInteger(2);
  private final Set<String> threads = ConcurrentHashMap.newKeySet();

  @Override
  protected CamelContext createCamelContext() throws Exception {
    CamelContext context = super.createCamelContext();
    Settings.of(
            Map.of(
                "iotdb_mqtt_home", TestIoTDB.scratch("home").toString(),
                "enable_mqtt_service", "false",
                "mqtt_handler_pool_size", "4"))
        .useIn(context);
    return context;
  }

  @Override
  protected RouteBuilder createRouteBuilder() {
    return new RouteBuilder() {
      @Override
      public void configure() {
        from("mqtt-server:plant/#")
            .process(exchange -> threads.add(Thread.currentThread().getName()))
            .to("mock:plant");
        from("mqtt-server:plant/+/oven").id("oven").to("mock:oven");
        from("mqtt-server:fails").throwException(new IllegalStateException("no good"));
        from("mqtt-server:breaks")
            .process(
                exchange -> {
                  throw new StackOverflowError("too deep");
                });
        from("mqtt-server:twice")
            .process(exchange -> Refusals.note(exchange, "line 2 is bad"))
            .setBody(constant("changed"))
            .to("dead-letter:x?reason=stated");
        from("mqtt-server:busy").process(DispatchTest.this::rejectAtFirst).to("mock:busy");
        from("direct:foreign").id("foreign").to("dead-letter:x?reason=stated");
      }
    };
  }

  private void rejectAtFirst(Exchange exchange) {
    if (rejections.getAndDecrement() > 0) {
      throw new StoppingException("A writer is stopping");
    }
  }

  @Test
  void aMessageGoesToOneRouteWithItsHeaders() throws Exception {
    getMockEndpoint("mock:plant").expectedBodiesReceived("b");
    MockEndpoint oven = getMockEndpoint("mock:oven");
    oven.expectedBodiesReceived("a");
    oven.expectedHeaderReceived(MqttHeaders.TOPIC, "plant/1/oven");
    oven.expectedHeaderReceived(MqttHeaders.CLIENT_ID, "c");
    oven.expectedHeaderReceived(MqttHeaders.RECEIVED_AT, RECEIVED);
    oven.expectedHeaderReceived(MqttHeaders.REDELIVERED, false);

    journal("plant/1/oven", "c", "a");
    journal("plant/1/pump", "c", "b");

    MockEndpoint.assertIsSatisfied(context);
  }

  @Test
  void eachFailureIsOneLetterWithThePayloadAsItArrived() {
    List.of("fails", "breaks", "twice", "nowhere").forEach(topic -> journal(topic, "c", "sent"));

    await().until(() -> letters().size() == 4);
    assertThat(letters())
        .extracting(DeadLetter::reason)
        .containsExactly(
            "no good", "too deep", "stated; line 2 is bad", "No route takes the topic nowhere");
    assertThat(letters()).allMatch(l -> new String(l.message().payload(), UTF_8).equals("sent"));
  }

  @Test
  void aRejectedMessageGoesAgainBeforeLaterOnesAndIsMarked() throws Exception {
    MockEndpoint busy = getMockEndpoint("mock:busy");
    busy.expectedBodiesReceived("first", "second");
    busy.expectedHeaderValuesReceivedInAnyOrder(MqttHeaders.REDELIVERED, true, false);

    journal("busy", "c", "first");
    journal("busy", "c", "second");

    busy.assertIsSatisfied();
    assertThat(letters()).isEmpty();
  }

  @Test
  void theMessagesOfASuspendedRouteWaitForIt() throws Exception {
    context.getRouteController().suspendRoute("oven");
    getMockEndpoint("mock:plant").expectedBodiesReceived("passes");
    journal("plant/1/oven", "c", "waits");
    journal("plant/1/pump", "c", "passes");
    MockEndpoint.assertIsSatisfied(context);
    assertThat(getMockEndpoint("mock:oven").getReceivedCounter()).isZero();

    getMockEndpoint("mock:oven").expectedBodiesReceived("waits");
    context.getRouteController().resumeRoute("oven");

    MockEndpoint.assertIsSatisfied(context);
  }

  @Test
  void severalThreadsKeepEachClientsOrder() throws Exception {
    MockEndpoint plant = getMockEndpoint("mock:plant");
    plant.expectedMessageCount(8 * 200);
    for (int i = 0; i < 8 * 200; i++) {
      journal("plant", "client" + i % 8, String.valueOf(i / 8));
    }
    plant.assertIsSatisfied();

    Map<Object, List<Integer>> byClient =
        plant.getReceivedExchanges().stream()
            .map(Exchange::getMessage)
            .collect(
                Collectors.groupingBy(
                    message -> message.getHeader(MqttHeaders.CLIENT_ID),
                    Collectors.mapping(
                        m -> Integer.valueOf(m.getBody(String.class)), Collectors.toList())));
    assertThat(byClient.values()).containsOnly(IntStream.range(0, 200).boxed().toList());
    // On a busy machine the route may be isolated as slow, and then gets four threads more.
    assertThat(threads).hasSizeBetween(4, 8);
  }

  @Test
  void aRouteFromAnotherSourceCanUseTheDeadLetters() {
    template.sendBody("direct:foreign", "its body");

    DeadLetter letter = letters().get(0);
    assertThat(letter.message().topic()).isEqualTo("route/foreign");
    assertThat(letter.message().payload()).isEqualTo("its body".getBytes(UTF_8));
  }

  private void journal(String topic, String clientId, String payload) {
    Journal.of(context).append(Publication.of(topic, payload.getBytes(UTF_8), clientId, RECEIVED));
  }

  private List<DeadLetter> letters() {
    return DeadLetters.of(context).page(Selection.ALL, 0);
  }
}
