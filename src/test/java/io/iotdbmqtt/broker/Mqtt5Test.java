package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static io.iotdbmqtt.broker.RawClient.property;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBACK;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBREL;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.CONTENT_TYPE;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.CORRELATION_DATA;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.MAXIMUM_PACKET_SIZE;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.PAYLOAD_FORMAT_INDICATOR;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.PUBLICATION_EXPIRY_INTERVAL;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.RECEIVE_MAXIMUM;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.RESPONSE_TOPIC;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SUBSCRIPTION_IDENTIFIER;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.TOPIC_ALIAS;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.TOPIC_ALIAS_MAXIMUM;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.netty.handler.codec.mqtt.MqttProperties;
import java.util.List;
import org.junit.jupiter.api.Test;

class Mqtt5Test extends BrokerFixture {
  /** MQTT-3.3.2-4, -15 to -18 and -20. */
  @Test
  void propertiesPassThroughUnchanged() {
    RawClient modern = connect(v5("new")).listen("t", 0);
    RawClient old = connect(v3("old")).listen("t", 0);
    connect(v5("p"))
        .deliver(
            "t",
            "x",
            property(PAYLOAD_FORMAT_INDICATOR, 1),
            property(CONTENT_TYPE, "text/plain"),
            property(RESPONSE_TOPIC, "answers"),
            new MqttProperties.BinaryProperty(CORRELATION_DATA.value(), "42".getBytes(UTF_8)),
            new MqttProperties.UserProperty("b", "1"),
            new MqttProperties.UserProperty("a", "2"),
            new MqttProperties.UserProperty("b", "3"));
    modern.expect(
        "PUBLISH q0 t=x CONTENT_TYPE=text/plain CORRELATION_DATA=42 PAYLOAD_FORMAT_INDICATOR=1 RESPONSE_TOPIC=answers USER_PROPERTY=[b:1, a:2, b:3]");
    old.expect("PUBLISH q0 t=x");
  }

  /** Section 2.2.2: properties may come in any order. */
  @Test
  void aShortPropertyAtTheEndOfLongOnesStaysOutOfThePayload() {
    RawClient subscriber = connect(v3("s")).listen("t", 0);
    connect(v5("p")).sendHex("30 8b01 000174 8501 030080" + "61".repeat(128) + "0101 78");
    subscriber.expect("PUBLISH q0 t=x");
  }

  /** MQTT-3.3.2-14, MQTT-3.3.4-6. */
  @Test
  void forbiddenPropertiesEndTheConnection() {
    connect(v5("a"))
        .publish(0, 0, "t", "x", property(RESPONSE_TOPIC, "a/#"))
        .expect("DISCONNECT 82");
    connect(v5("a"))
        .publish(0, 0, "t", "x", property(SUBSCRIPTION_IDENTIFIER, 1))
        .expect("DISCONNECT 82");
    assertThat(server().broker.activity().messagesReceived()).isZero();
  }

  /** MQTT-3.3.2-7 to -9 and -12. */
  @Test
  void aClientsAliasesLastAsLongAsItsConnection() {
    RawClient subscriber = connect(v3("s")).listen("#", 0);
    RawClient publisher = connect(v5("p").persistent());
    publisher
        .deliver("a", "1", property(TOPIC_ALIAS, 1))
        .deliver("", "2", property(TOPIC_ALIAS, 1));
    publisher
        .deliver("b", "3", property(TOPIC_ALIAS, 1))
        .deliver("", "4", property(TOPIC_ALIAS, 1));
    subscriber.expect("PUBLISH q0 a=1", "PUBLISH q0 a=2", "PUBLISH q0 b=3", "PUBLISH q0 b=4");

    int tooHigh = (int) Mqtt5Properties.number(publisher.granted(), TOPIC_ALIAS_MAXIMUM, 0) + 1;
    connect(v5("p").persistent())
        .publish(1, 1, "", "x", property(TOPIC_ALIAS, 1))
        .expect("DISCONNECT 82");
    connect(v5("p")).publish(1, 1, "a", "x", property(TOPIC_ALIAS, 0)).expect("DISCONNECT 94");
    connect(v5("p"))
        .publish(1, 1, "a", "x", property(TOPIC_ALIAS, tooHigh))
        .expect("DISCONNECT 94");
  }

  /** MQTT-3.1.2-26 and -27. */
  @Test
  void theServerUsesNoMoreAliasesThanTheClientAllows() {
    RawClient subscriber = connect(v5("s").with(TOPIC_ALIAS_MAXIMUM, 1)).listen("#", 0);
    connect(v5("p")).deliver("a", "1").deliver("b", "2").deliver("a", "3");
    subscriber.expect(
        "PUBLISH q0 a=1 TOPIC_ALIAS=1", "PUBLISH q0 b=2", "PUBLISH q0 =3 TOPIC_ALIAS=1");
  }

  /** MQTT-3.3.4-9, and section 4.9: a PUBREC with an error frees the slot too. */
  @Test
  void theClientsReceiveMaximumIsKept() {
    RawClient subscriber = connect(v5("s").with(RECEIVE_MAXIMUM, 2)).listen("t", 2);
    RawClient publisher = connect(v5("p")).deliver("t", "1").publish(2, 2, "t", "2");
    publisher.expect("PUBREC #2").deliver("t", "3").deliver("t", "4");

    assertThat(subscriber.drain()).containsExactly("PUBLISH #1 q1 t=1", "PUBLISH #2 q2 t=2");
    assertThat(subscriber.reply(PUBACK, 1).drain()).containsExactly("PUBLISH #3 q1 t=3");
    assertThat(subscriber.sendHex("50 03 0002 80").drain()).containsExactly("PUBLISH #4 q1 t=4");
  }

  /** MQTT-3.3.4-7. The client can still answer each PUBREC before it comes to the DISCONNECT. */
  @Test
  void aClientPastTheServersReceiveMaximumIsDisconnected() {
    RawClient client = connect(v5("p"));
    long allowed = Mqtt5Properties.number(client.granted(), RECEIVE_MAXIMUM, 0);
    for (int id = 1; id <= allowed + 1; id++) {
      client.publish(id, 2, "t", "x");
    }
    for (int id = 1; id <= allowed; id++) {
      client.expect("PUBREC #" + id).reply(PUBREL, id);
    }
    client.expect("DISCONNECT 93", "closed");
  }

  /** MQTT-3.1.2-24 and -25. Without its payload, the packet has 20 bytes. */
  @Test
  void aMessageTooLargeForTheClientIsLeftOut() {
    RawClient subscriber =
        connect(v5("s").with(MAXIMUM_PACKET_SIZE, 30).with(RECEIVE_MAXIMUM, 1))
            .listen("t", 1, property(SUBSCRIPTION_IDENTIFIER, 200));
    RawClient publisher = connect(v5("p"));
    for (String payload : List.of("12345678901", "1234567890")) {
      publisher.deliver(
          "t",
          payload,
          property(PAYLOAD_FORMAT_INDICATOR, 1),
          new MqttProperties.UserProperty("k", "v"));
    }
    assertThat(subscriber.drain())
        .singleElement()
        .asString()
        .startsWith("PUBLISH #2 q1 t=1234567890 ");
  }

  /** MQTT-3.3.2-5 and -6. */
  @Test
  void queuedAndRetainedMessagesExpire() {
    connect(v5("s").persistent()).listen("#", 1).disconnect(0);
    connect(v5("p"))
        .retain(1, 1, "short", "x", property(PUBLICATION_EXPIRY_INTERVAL, 1))
        .retain(2, 1, "long", "x", property(PUBLICATION_EXPIRY_INTERVAL, 100))
        .expect("PUBACK #1", "PUBACK #2");
    RawClient probe = connect(v5("probe"));
    until(
        () ->
            probe
                .listen("#", 0)
                .drain()
                .toString()
                .matches(".PUBLISH q0 retain long=x \\w+=9\\d."));

    assertThat(connect(v5("s").persistent()).drain())
        .singleElement()
        .asString()
        .matches("PUBLISH #2 q1 long=x PUBLICATION_EXPIRY_INTERVAL=9\\d");
  }
}
