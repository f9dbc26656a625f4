package io.iotdbmqtt.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import org.junit.jupiter.api.Test;

/** What the recipes do with neither Kafka nor IoTDB there. {@link KafkaIT} has the rest. */
class KafkaRecipesTest {
  private final TestHome home =
      new TestHome()
          .set("iotdb_nodes", "127.0.0.1:" + Ports.free())
          .set("kafka_brokers", "127.0.0.1:" + Ports.free());

  @Test
  void bothStartInOneHomeWhileKafkaIsDown() throws Exception {
    home.write("routes/in.yaml", KafkaIT.recipe("kafka-in"))
        .write("routes/out.yaml", KafkaIT.recipe("kafka-out"));
    try (Bundle bundle = home.startHere()) {
      var routes = bundle.context().getRouteController();
      assertThat(routes.getRouteStatus("kafka-in").isStarted()).isTrue();
      assertThat(routes.getRouteStatus("kafka-out").isStarted()).isTrue();
    }
  }

  @Test
  void anOptionThatWouldLoseRecordsIsRefused() throws Exception {
    home.write("routes/in.yaml", KafkaIT.recipe("kafka-in").replace("autoCommitEnable: false", ""));

    assertThatThrownBy(home::startHere).hasStackTraceContaining("'autoCommitEnable: false'");
  }
}
