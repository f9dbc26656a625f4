package io.iotdbmqtt.routes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.testing.TestHome;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Karaf tries again in the same JVM, so a failed start must free the home and its ports. */
class FailedStartTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "to: 'sparkplug:root'",
        "to: 'nothing:here'",
        "process: {ref: none}",
        "unknown: step"
      })
  void theNextStartWorks(String badStep) throws Exception {
    String route = "- from: {uri: 'mqtt-server:a', steps: [%s, to: 'direct:store']}";
    TestHome home = EditedHome.withoutIoTDB().write("routes/a.yaml", route.formatted(badStep));
    assertThatThrownBy(home::startHere).hasMessageContaining("routes/a.yaml");

    try (Bundle mended =
        home.write("routes/a.yaml", route.formatted("to: 'mapping:json'")).startHere()) {
      assertThat(mended.context().isStarted()).isTrue();
    }
  }
}
