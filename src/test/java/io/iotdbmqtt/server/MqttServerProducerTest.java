package io.iotdbmqtt.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.hivemq.client.mqtt.datatypes.MqttQos;
import com.hivemq.client.mqtt.mqtt5.Mqtt5BlockingClient;
import com.hivemq.client.mqtt.mqtt5.Mqtt5Client;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Backpressure;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.FakeLogins;
import io.iotdbmqtt.testing.Ports;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.camel.CamelContext;
import org.apache.camel.Message;
import org.apache.camel.ProducerTemplate;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.impl.DefaultCamelContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class MqttServerProducerTest {
  private final CamelContext context = new DefaultCamelContext();
  private final BlockingQueue<Message> routed = new LinkedBlockingQueue<>();
  private final int port = Ports.free();
  @TempDir Path home;
  private MqttServerComponent server;
  private ProducerTemplate template;

  private void start(boolean listening) throws Exception {
    Map<String, String> settings = new HashMap<>();
    settings.put("iotdb_mqtt_home", home.toString());
    settings.put("iotdb_nodes", "127.0.0.1:" + Ports.free());
    settings.put("enable_mqtt_service", String.valueOf(listening));
    Settings.of(settings).useIn(context);
    server = context.getComponent("mqtt-server", MqttServerComponent.class);
    server.setPort(port);
    server.setAuthenticator(new FakeLogins());
    RouteBuilder.addRoutes(
        context,
        routes -> {
          routes.from("mqtt-server:#").process(exchange -> routed.add(exchange.getIn().copy()));
          routes
              .from("mqtt-server:move")
              .process(exchange -> routed.add(exchange.getIn().copy()))
              .to("mqtt-server:moved");
          routes.from("mqtt-server:loop").to("mqtt-server:loop");
        });
    context.start();
    template = context.createProducerTemplate();
  }

  @AfterEach
  void stop() {
    context.stop();
    assertThat(Ports.isFree(port)).isTrue();
  }

  @Test
  void aRouteReachesSubscribersAndOtherRoutes() throws Exception {
    start(true);
    BlockingQueue<String> received = new LinkedBlockingQueue<>();
    template.sendBody("mqtt-server:out/kept?subscribersOnly=true&retain=true&qos=2", 21.5);
    try (Device device = new Device(port)) {
      device
          .paho()
          .subscribe(
              "out/#",
              2,
              (topic, message) -> received.add(topic + " q" + message.getQos() + " " + message));
      assertThat(received.take()).isEqualTo("out/kept q2 21.5");
      template.sendBodyAndHeader("mqtt-server", "a", MqttHeaders.TOPIC, "out/a?b&c");
      template.sendBodyAndHeader("mqtt-server:x?qos=0", "b", MqttHeaders.OVERRIDE_TOPIC, "out/b");
      assertThat(Journal.of(context).count()).as("on disk by now").isEqualTo(2);

      assertThat(received.take()).isEqualTo("out/a?b&c q1 a");
      assertThat(received.take()).isEqualTo("out/b q0 b");
      assertThat(routed.take().getBody(String.class)).isEqualTo("a");
      assertThat(server.activity().orElseThrow().connections()).isOne();
    }
  }

  @Test
  void aRepublishedMessageKeepsItsUserTimeAndProperties() throws Exception {
    start(true);
    Mqtt5BlockingClient client =
        Mqtt5Client.builder()
            .identifier("d1")
            .serverHost("127.0.0.1")
            .serverPort(port)
            .buildBlocking();
    client
        .connectWith()
        .simpleAuth()
        .username("ann")
        .password("ann".getBytes(UTF_8))
        .applySimpleAuth()
        .send();
    client
        .publishWith()
        .topic("move")
        .qos(MqttQos.EXACTLY_ONCE)
        .responseTopic("r")
        .correlationData(new byte[] {7})
        .userProperties()
        .add("k", "v")
        .applyUserProperties()
        .send();
    client.disconnect();

    Object receivedAt = routed.take().getHeader(MqttHeaders.RECEIVED_AT);
    assertThat(routed.take().getHeaders())
        .containsEntry(MqttHeaders.TOPIC, "moved")
        .containsEntry(MqttHeaders.QOS, 2)
        .containsEntry(MqttHeaders.CLIENT_ID, "d1")
        .containsEntry(MqttHeaders.USER, "ann")
        .containsEntry(MqttHeaders.RECEIVED_AT, receivedAt)
        .containsEntry(MqttHeaders.RESPONSE_TOPIC, "r")
        .containsEntry(MqttHeaders.CORRELATION_DATA, new byte[] {7})
        .containsEntry(MqttHeaders.USER_PROPERTIES, Map.of("k", "v"));
  }

  @Test
  void aLoopEndsInOneDeadLetter() throws Exception {
    start(false);
    template.sendBody("mqtt-server:loop", "x");
    await().until(() -> DeadLetters.of(context).stats().count() == 1);
    assertThat(Journal.of(context).count()).isEqualTo(9);
  }

  @Test
  void withTheServiceOffNoPortOpensAndRoutesRunUnderNoHeadersUser() throws Exception {
    start(false);
    assertThat(server.address()).isEmpty();
    assertThat(Ports.isFree(port)).isTrue();
    template.sendBodyAndHeader("mqtt-server:t", "x", MqttHeaders.USER, "root");
    assertThat(routed.take().getHeaders())
        .containsEntry(MqttHeaders.TOPIC, "t")
        .doesNotContainKey(MqttHeaders.USER);
  }

  @Test
  void onlyAMessageFromOutsideWaitsForRoom() throws Exception {
    start(false);
    Journal journal = Journal.of(context);
    journal.backpressure().apply(Backpressure.Cause.DEAD_LETTERS_FULL, "A test.");
    CompletableFuture<Void> outside =
        CompletableFuture.runAsync(() -> template.sendBody("mqtt-server:t", "x"));
    journal.append(Publication.of("move", new byte[0], "d1", Instant.now()));
    assertThat(routed.take().getHeader(MqttHeaders.TOPIC)).isEqualTo("move");
    assertThat(routed.take().getHeader(MqttHeaders.TOPIC)).isEqualTo("moved");
    assertThat(outside).isNotDone();

    journal.backpressure().lift(Backpressure.Cause.DEAD_LETTERS_FULL);
    outside.join();
    assertThat(routed.take().getHeader(MqttHeaders.TOPIC)).isEqualTo("t");
  }

  @Test
  void aBadTopicOrQosIsNamed() throws Exception {
    start(false);
    assertThatThrownBy(() -> context.getEndpoint("mqtt-server:a/#").createProducer())
        .isInstanceOf(SetupException.class)
        .hasMessageContaining("a/#");
    assertThatThrownBy(() -> template.sendBody("mqtt-server", "x"))
        .cause()
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining("not empty");
    assertThatThrownBy(() -> template.sendBodyAndHeader("mqtt-server:t", "x", MqttHeaders.QOS, 3))
        .cause()
        .isInstanceOf(RefusedException.class)
        .hasMessageContaining("QoS 3");
  }
}
