package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static io.iotdbmqtt.broker.RawClient.property;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBACK;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBCOMP;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBREC;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBREL;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SUBSCRIPTION_IDENTIFIER;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttSubscriptionOption;
import io.netty.handler.codec.mqtt.MqttSubscriptionOption.RetainedHandlingPolicy;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SubscriptionTest extends BrokerFixture {
  private static MqttSubscriptionOption options(
      boolean noLocal, boolean retainAsPublished, int retainHandling) {
    return new MqttSubscriptionOption(
        MqttQoS.AT_MOST_ONCE,
        noLocal,
        retainAsPublished,
        RetainedHandlingPolicy.valueOf(retainHandling));
  }

  /** Section 4.7 and MQTT-4.7.2-1, for live and retained messages alike. */
  @Test
  void filtersMatchByLevelsAndWildcardsHideDollarTopics() {
    start("mqtt_sys_interval=0");
    List<String> topics = List.of("$SYS/a", "/a", "A", "a", "a/", "a//c", "a/b", "a/b/c", "ab");
    Map<String, String> matches =
        Map.of(
            "#", "/a A a a/ a//c a/b a/b/c ab",
            "a/#", "a a/ a//c a/b a/b/c",
            "+", "A a ab",
            "+/+", "/a a/ a/b",
            "a/+/c", "a//c a/b/c",
            "+/b/#", "a/b a/b/c",
            "a", "a",
            "$SYS/#", "$SYS/a");
    RawClient publisher = connect(v3("publisher"));
    matches.forEach(
        (filter, expected) -> {
          RawClient subscriber = connect(v3(filter)).subscribe(filter, 0);
          subscriber.drain();
          topics.forEach(topic -> publisher.retain(1, 1, topic, "x").expect("PUBACK #1"));
          List<String> wanted = List.of(expected.split(" "));
          assertThat(subscriber.drain())
              .isEqualTo(wanted.stream().map(topic -> "PUBLISH q0 " + topic + "=x").toList());
          assertThat(subscriber.listen(filter, 0).drain())
              .isEqualTo(
                  wanted.stream().map(topic -> "PUBLISH q0 retain " + topic + "=x").toList());
        });
  }

  /** MQTT-4.7.1-1 and -2, MQTT-4.8.2-1 and -2, MQTT-3.8.3-2 and -4, MQTT-3.8.3-4 of 3.1.1. */
  @Test
  void aBadSubscribeEndsTheConnection() {
    for (String filter :
        List.of(
            "",
            "a#",
            "#/a",
            "a+/b",
            "$share/g",
            "$share//a",
            "$share/+/a",
            "$share/g/",
            "a/".repeat(200))) {
      connect(v5("a")).subscribe(filter, 0).expect("DISCONNECT 81", "closed");
    }
    connect(v5("a")).sendHex("82 03 0001 00").expect("DISCONNECT 82", "closed");
    connect(v5("a")).subscribe("$share/g/a", options(true, false, 0)).expect("DISCONNECT 82");
    connect(v5("a"))
        .subscribe("a", 0, property(SUBSCRIPTION_IDENTIFIER, 0))
        .expect("DISCONNECT 82");
    connect(v3("a")).sendHex("82 06 0001 000161 04").expect("closed");
  }

  /** MQTT-3.8.4-8, and section 4.3. */
  @Test
  void aMessageGoesOutWithTheLowerQos() {
    RawClient one = connect(v3("one")).listen("t", 1);
    RawClient two = connect(v3("two")).listen("t", 2);
    connect(v3("p")).publish(0, 0, "t", "a").publish(1, 1, "t", "b").publish(2, 2, "t", "c");

    one.expect("PUBLISH q0 t=a", "PUBLISH #1 q1 t=b", "PUBLISH #2 q1 t=c");
    two.expect("PUBLISH q0 t=a", "PUBLISH #1 q1 t=b", "PUBLISH #2 q2 t=c");
    two.reply(PUBREC, 2).expect("PUBREL #2").reply(PUBCOMP, 2).expectNothing();
  }

  /** MQTT-4.3.3-10 and -12. */
  @Test
  void aRepeatedQos2MessageIsDeliveredOnce() {
    RawClient subscriber = connect(v5("s")).listen("t", 0);
    RawClient publisher = connect(v5("p"));
    publisher.publish(5, 2, "t", "a").publish(5, 2, "t", "a").expect("PUBREC #5", "PUBREC #5");
    publisher.reply(PUBREL, 5).reply(PUBREL, 5).expect("PUBCOMP #5", "PUBCOMP #5 92");
    publisher.publish(5, 2, "t", "b").expect("PUBREC #5");

    assertThat(subscriber.drain()).containsExactly("PUBLISH q0 t=a", "PUBLISH q0 t=b");
    assertThat(server().journal.count()).isEqualTo(2);
  }

  /** MQTT-3.3.4-2 to -4, MQTT-3.8.4-3. */
  @Test
  void overlappingSubscriptionsBringOneMessageWithEveryIdentifier() {
    RawClient subscriber =
        connect(v5("s"))
            .listen("a/+", 0, property(SUBSCRIPTION_IDENTIFIER, 1))
            .listen("a/+", 0, property(SUBSCRIPTION_IDENTIFIER, 2))
            .listen("a/#", 1, property(SUBSCRIPTION_IDENTIFIER, 456_789));
    connect(v5("p")).deliver("a/b", "x");
    assertThat(subscriber.drain())
        .containsExactly(
            "PUBLISH #1 q1 a/b=x SUBSCRIPTION_IDENTIFIER=2 SUBSCRIPTION_IDENTIFIER=456789");
  }

  /** MQTT-3.10.4-1 to -5. */
  @Test
  void unsubscribingStopsMessages() {
    RawClient old = connect(v3("old")).listen("t", 0).unsubscribe("t").expect("UNSUBACK");
    RawClient client = connect(v5("new")).listen("t", 0).listen("t/u", 0);
    client.unsubscribe("+").unsubscribe("t").expect("UNSUBACK 11", "UNSUBACK 00");
    connect(v3("p")).deliver("t", "x").deliver("t/u", "y");
    old.expectNothing();
    assertThat(client.drain()).containsExactly("PUBLISH q0 t/u=y");
  }

  /** MQTT-3.3.1-5 to -8. */
  @Test
  void theLastRetainedMessageIsKeptUntilAnEmptyOneClearsIt() {
    RawClient publisher = connect(v3("p"));
    publisher.retain(0, 0, "a", "old").retain(0, 0, "a", "new").retain(0, 0, "b", "x");
    publisher.retain(0, 0, "b", "").deliver("a", "not retained");
    assertThat(connect(v3("s")).listen("#", 1).drain()).containsExactly("PUBLISH q0 retain a=new");
  }

  /** MQTT-3.3.1-9 to -13. */
  @Test
  void optionsDecideOnRetainedMessagesAndTheirFlag() {
    RawClient publisher = connect(v5("p")).retain(1, 1, "t", "x").expect("PUBACK #1");
    RawClient never = connect(v5("never")).subscribe("t", options(false, true, 2));
    RawClient once = connect(v5("once")).subscribe("t", options(false, false, 1));
    never.expect("SUBACK 00").expectNothing();
    once.expect("SUBACK 00", "PUBLISH q0 retain t=x");
    once.subscribe("t", options(false, false, 1)).expect("SUBACK 00").expectNothing();

    publisher.retain(0, 0, "t", "y");
    never.expect("PUBLISH q0 retain t=y");
    once.expect("PUBLISH q0 t=y");
  }

  /** MQTT-3.8.3-3. */
  @Test
  void noLocalHidesOwnMessagesOnly() {
    RawClient client = connect(v5("a")).subscribe("t", options(true, false, 0)).expect("SUBACK 00");
    client.deliver("t", "own");
    connect(v5("b")).deliver("t", "other");
    assertThat(client.drain()).containsExactly("PUBLISH q0 t=other");
  }

  /** Section 4.8.2. */
  @Test
  void membersOfASharedSubscriptionTakeTurnsAndGetNothingRetained() {
    RawClient publisher = connect(v5("p")).retain(1, 1, "t", "old").expect("PUBACK #1");
    connect(v5("away").persistent()).listen("$share/g/t", 1).disconnect(0);
    RawClient a = connect(v5("a")).listen("$share/g/t", 0);
    RawClient b = connect(v3("b")).listen("$share/g/t", 0);
    RawClient alone = connect(v5("c")).listen("$share/h/+", 0);
    List.of("1", "2", "3").forEach(payload -> publisher.deliver("t", payload));

    assertThat(a.drain()).containsExactly("PUBLISH q0 t=1", "PUBLISH q0 t=3");
    assertThat(b.drain()).containsExactly("PUBLISH q0 t=2");
    assertThat(alone.drain()).hasSize(3);
  }

  /** MQTT-4.8.2-5: QoS 1 goes to another member, and a QoS 2 message that was sent must not. */
  @Test
  void aMemberThatEndsHandsOverWhatItHasNotAcknowledged() {
    RawClient leaving = connect(v5("a")).listen("$share/g/t", 2);
    connect(v5("p")).deliver("t", "one").publish(2, 2, "t", "two");
    leaving.expect("PUBLISH #1 q1 t=one", "PUBLISH #2 q2 t=two");
    RawClient staying = connect(v5("b")).listen("$share/g/t", 2);
    leaving.close();
    staying.expect("PUBLISH #1 q1 t=one").expectNothing();
  }

  /** MQTT-4.6.0-5 and -6, past the point where packet ids start again. */
  @Test
  void aLongStreamKeepsItsOrder() {
    RawClient subscriber = connect(v3("s")).listen("t", 1);
    RawClient publisher = connect(v3("p"));
    int count = 66_000;
    CompletableFuture.runAsync(
        () ->
            IntStream.range(0, count)
                .forEach(i -> publisher.publish(i % 60_000 + 1, 1, "t", "" + i)));
    for (int i = 0; i < count; i++) {
      int id = i % 65_535 + 1;
      subscriber.expect("PUBLISH #" + id + " q1 t=" + i).reply(PUBACK, id);
    }
  }
}
