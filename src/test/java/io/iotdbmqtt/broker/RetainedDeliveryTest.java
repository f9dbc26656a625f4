package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetainedDeliveryTest extends BrokerFixture {
  private static final String TEN_KB = "x".repeat(10_000);

  @ParameterizedTest
  @CsvSource({"0", "1"})
  void aNewSubscriberGetsMoreRetainedMessagesThanItsQueueHolds(int qos) {
    startWithHeap(240 << 20);
    retain(2500, TEN_KB);

    RawClient subscriber = connect(v3("s")).listen("r/#", qos);

    IntStream.range(0, 2500)
        .forEach(i -> assertThat(subscriber.receive()).isEqualTo(topic(i) + "=" + TEN_KB));
    subscriber.expectNothing();
    assertThat(server().broker.activity().droppedForSubscribers()).isZero();
  }

  @Test
  void theLimitOnQueuedMessagesDoesNotCutThemShort() {
    start("mqtt_max_queued_messages=2");
    retain(20, "x");

    RawClient subscriber = connect(v3("s")).listen("r/+", 1);

    IntStream.range(0, 20)
        .forEach(i -> assertThat(subscriber.receive()).isEqualTo(topic(i) + "=x"));
  }

  @ParameterizedTest
  @CsvSource({"false", "true"})
  void theyGoOnAfterABreakAndNeverOvertakeNewerMessages(boolean restart) {
    retain(600, "old");
    RawClient first =
        connect(v5("s").persistent().with(MqttProperties.MqttPropertyType.RECEIVE_MAXIMUM, 1))
            .listen("r/#", 1);
    first.expect("PUBLISH #1 q1 retain r/0000=old").disconnect(0);
    RawClient publisher = connect(v3("p")).deliver(topic(598), "not-retained");
    publisher
        .retain(1, 1, topic(599), "new")
        .retain(2, 1, "r/9999", "added")
        .expect("PUBACK #1", "PUBACK #2");
    if (restart) {
      start();
    }

    RawClient back = connect(v5("s").persistent());

    IntStream.range(0, 599).forEach(i -> assertThat(back.receive()).isEqualTo(topic(i) + "=old"));
    assertThat(List.of(back.receive(), back.receive(), back.receive()))
        .containsExactly("r/0598=not-retained", "r/0599=new", "r/9999=added");
    back.expectNothing().disconnect(0);
    start();
    connect(v5("s").persistent()).expectNothing();
  }

  @Test
  void unsubscribingEndsThem() {
    start("mqtt_max_queued_messages=1");
    retain(20, "x");
    RawClient subscriber =
        connect(v3("s")).listen("r/#", 1).expect("PUBLISH #1 q1 retain r/0000=x");

    subscriber
        .unsubscribe("r/#")
        .expect("UNSUBACK")
        .reply(MqttMessageType.PUBACK, 1)
        .expectNothing();
  }

  private void retain(int count, String payload) {
    RawClient publisher = connect(v3("gateway"));
    IntStream.range(0, count).forEach(i -> publisher.retain(i + 1, 1, topic(i), payload));
    IntStream.range(0, count).forEach(i -> publisher.expect("PUBACK #" + (i + 1)));
  }

  private static String topic(int number) {
    return "r/%04d".formatted(number);
  }
}
