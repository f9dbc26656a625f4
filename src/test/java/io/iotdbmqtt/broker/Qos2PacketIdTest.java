package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.handler.codec.mqtt.MqttMessageType;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Qos2PacketIdTest extends BrokerFixture {
  @ParameterizedTest
  @CsvSource({"false", "true"})
  void anIdThatARestartedDeviceUsesAgainCarriesANewMessage(boolean restart) {
    connect(v3("s").persistent()).listen("#", 1).disconnect(0);
    connect(v3("d").persistent()).publish(1, 2, "t", "before").expect("PUBREC #1").close();
    if (restart) {
      start();
    }

    RawClient device = connect(v3("d").persistent());
    device.repeat(1, "t", "before").expect("PUBREC #1");
    device.publish(1, 2, "t", "after").expect("PUBREC #1");
    device.repeat(1, "t", "after").expect("PUBREC #1");
    // The first try of this one was lost on the way.
    device.repeat(1, "u", "after").expect("PUBREC #1");
    device.reply(MqttMessageType.PUBREL, 1).expect("PUBCOMP #1");

    assertThat(connect(v3("s").persistent()).drain())
        .containsExactly(
            "PUBLISH #1 q1 t=before", "PUBLISH #2 q1 t=after", "PUBLISH #3 q1 u=after");
    assertThat(server().journal.count()).isEqualTo(3);
  }

  /** MQTT-4.9.0-1. */
  @Test
  void idsLeftOpenByEarlierConnectionsDoNotUseUpTheReceiveMaximum() {
    RawClient first = connect(v5("d").persistent());
    IntStream.rangeClosed(1, 1024).forEach(id -> first.publish(id, 2, "t", "x"));
    IntStream.rangeClosed(1, 1024).forEach(id -> first.expect("PUBREC #" + id));
    first.close();

    connect(v5("d").persistent()).publish(2000, 2, "t", "x").expect("PUBREC #2000");
  }

  @Test
  void aClientThatNeverReleasesLosesOnlyItsOwnOldestIds() {
    startWithHeap(1 << 20);
    RawClient careless = connect(v3("careless"));
    IntStream.rangeClosed(1, 1000).forEach(id -> careless.publish(id, 2, "t", "x"));
    IntStream.rangeClosed(1, 1000).forEach(id -> careless.expect("PUBREC #" + id));
    RawClient good = connect(v3("good"));
    IntStream.rangeClosed(1, 10)
        .forEach(id -> good.publish(id, 2, "t", "x").expect("PUBREC #" + id));

    good.repeat(1, "t", "x").expect("PUBREC #1");
    careless.repeat(1000, "t", "x").expect("PUBREC #1000");
    assertThat(server().journal.count()).isEqualTo(1010);
    careless.repeat(1, "t", "x").expect("PUBREC #1");
    assertThat(server().journal.count()).isEqualTo(1011);
  }
}
