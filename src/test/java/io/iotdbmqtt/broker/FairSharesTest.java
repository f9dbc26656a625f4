package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static io.iotdbmqtt.broker.RawClient.property;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.netty.handler.codec.mqtt.MqttProperties;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** One client takes all that it can get, in ever smaller pieces. Others must not notice. */
class FairSharesTest extends BrokerFixture {
  private static final int[] SIZES = {20_000, 2000, 1100};

  @BeforeEach
  void smallHeap() {
    startWithHeap(2 << 20);
  }

  @Test
  void subscriptions() {
    RawClient greedy = connect(v5("greedy"));
    int count = 0;
    for (int size : new int[] {20_000, 2000, 1}) {
      while (greedy.subscribe(count++ + "x".repeat(size), 0).next().equals("SUBACK 00")) {
        assertThat(count).isLessThan(1000);
      }
    }

    IntStream.range(0, 20).forEach(i -> connect(v5("other" + i)).listen("commands/" + i + "/#", 1));
  }

  @Test
  void wills() {
    int count = 0;
    for (int size : SIZES) {
      while (attempt(v5("greedy" + count++).will("w", "x".repeat(size), false))
          .next()
          .equals("CONNACK 00")) {
        assertThat(count).isLessThan(100);
      }
    }

    IntStream.range(0, 20)
        .forEach(i -> connect(v5("other" + i).will("status/" + i, "offline", true)));
    connect(v5("greedy0").will("w", "x".repeat(SIZES[0]), false));
  }

  @Test
  void retainedMessages() {
    RawClient greedy = connect(v3("greedy"));
    for (int size : new int[] {20_000, 2000, 1}) {
      IntStream.range(0, 20).forEach(i -> greedy.retain(0, 0, size + "/" + i, "x".repeat(size)));
    }
    greedy.expectNothing();

    connect(v3("other")).retain(1, 1, "state", "x".repeat(10_000)).expect("PUBACK #1");
    greedy.retain(1, 1, "20000/0", "y".repeat(20_000)).expect("PUBACK #1");

    RawClient reader = connect(v3("reader"));
    assertThat(reader.listen("state", 0).drain()).hasSize(1);
    assertThat(reader.listen("20000/0", 0).drain()).singleElement().asString().endsWith("yyy");
    assertThat(reader.listen("20000/19", 0).drain()).isEmpty();
  }

  @Test
  void topicAliases() {
    RawClient early = connect(v5("early"));
    RawClient greedy = connect(v5("greedy"));
    greedy.deliver("x".repeat(40_000), "x", alias(1));
    assertThat(
            Mqtt5Properties.number(
                connect(v5("late")).granted(),
                MqttProperties.MqttPropertyType.TOPIC_ALIAS_MAXIMUM,
                -1))
        .isZero();

    early.deliver("t", "x", alias(1)).deliver("", "y", alias(1));
    greedy.publish(1, 1, "y".repeat(20_000), "x", alias(2)).expect("DISCONNECT 97");
    connect(v5("later")).deliver("t", "x", alias(64));
  }

  private static MqttProperties.MqttProperty<?> alias(int number) {
    return property(MqttProperties.MqttPropertyType.TOPIC_ALIAS, number);
  }
}
