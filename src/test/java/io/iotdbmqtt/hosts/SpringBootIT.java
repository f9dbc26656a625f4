package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.testing.Counter;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** examples/spring-boot, built against the packaged jar. */
@Tag("slow")
class SpringBootIT {
  private static final Path EXAMPLE = Path.of("examples/spring-boot");
  private static final int MOST_MESSAGES = 200_000;

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final AtomicInteger acknowledged = new AtomicInteger();
  private final int webPort = Ports.free();

  @Test
  void asItIs() throws Exception {
    check("boot4", Built.maven(EXAMPLE, "package"));
  }

  @Test
  void onSpringBoot3() throws Exception {
    check(
        "boot3",
        Built.maven(
            EXAMPLE, pom -> pom.replace("4.2.0", "3.5.16").replace("4.22.3", "4.17.0"), "package"));
  }

  private void check(String name, Path project) throws Exception {
    HostedHome home = new HostedHome(name, project);
    Path routes = Files.createDirectory(project.resolve("more"));
    home.writeRoutes(routes);
    Counter counter = new Counter(iotdb, name + "_counter");
    Files.writeString(routes.resolve("counter.yaml"), counter.route("v"));
    ProcessBuilder java =
        home.java(
            project.resolve("target/plant.jar"),
            "server.port=" + webPort,
            "camel.main.routes-include-pattern=classpath:routes.yaml,classpath:camel/*.yaml,"
                + "file:more/*.yaml");

    try (Launched application = new Launched(java).awaitOutput("Started Plant")) {
      home.check(application::output);
      assertThat(HostedHome.get(webPort, "/actuator/health"))
          .contains("iotdb-mqtt-listener", "iotdb-mqtt-journal", "iotdb-mqtt-iotdb");
      assertThat(HostedHome.get(webPort, "/actuator/prometheus"))
          .contains("iotdb_mqtt_backlog_messages")
          .containsPattern("iotdb_mqtt_\\w*received\\w*(\\{.*})? 5");

      CompletableFuture<Void> load = CompletableFuture.runAsync(() -> publishUntilCutOff(home));
      await().atMost(Duration.ofMinutes(1)).until(() -> acknowledged.get() > 1000);
      application.stop();
      assertThatThrownBy(load::join).hasCauseInstanceOf(IllegalStateException.class);
      assertThat(HostedHome.errorsIn(application.output())).isEmpty();
    }
    String rows =
        "select v from root.hosts.%s_counter where time <= %d".formatted(name, acknowledged.get());
    try (Launched application = new Launched(java).awaitOutput("Started Plant")) {
      await()
          .atMost(Duration.ofSeconds(30))
          .untilAsserted(
              () ->
                  assertThat(iotdb.query(rows).size())
                      .as(application::output)
                      .isEqualTo(acknowledged.get()));
    }
  }

  /** Publishes 1, 2, 3 and so on, which the counter's route stores as times. */
  private void publishUntilCutOff(HostedHome home) {
    try (Device device = new Device(home.mqttPort)) {
      while (acknowledged.get() < MOST_MESSAGES) {
        device.publish("counter/1", String.valueOf(acknowledged.get() + 1));
        acknowledged.incrementAndGet();
      }
    } catch (MqttException e) {
      throw new IllegalStateException(e);
    }
  }
}
