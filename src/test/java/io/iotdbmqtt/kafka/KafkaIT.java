package io.iotdbmqtt.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The two Kafka recipes as they are shipped, against a real broker and a real IoTDB. */
@Tag("slow")
class KafkaIT {
  private static final ConditionFactory SOON =
      await()
          .atMost(Duration.ofSeconds(50))
          .pollInterval(Duration.ofMillis(200))
          .ignoreExceptions();
  private static final long FIRST_TIME = 1_760_000_000_000L;

  private static KafkaBroker kafka;

  private final TestIoTDB iotdb = TestIoTDB.shared();

  @BeforeAll
  static void startKafka() throws Exception {
    kafka = new KafkaBroker("-XX:TieredStopAtLevel=1");
  }

  @AfterAll
  static void stopKafka() {
    kafka.close();
  }

  @Test
  void nothingIsLostWhenOneOfTwoConsumersIsKilled() throws Exception {
    kafka.createTopic("killed", 4);
    AtomicBoolean enough = new AtomicBoolean();
    try (Launched killed = home(iotdb, "killed", "kafka-in").run();
        Launched survivor = home(iotdb, "killed", "kafka-in").run();
        KafkaProducer<String, byte[]> producer = kafka.producer()) {
      SOON.until(() -> kafka.busyMembers("killed") == 2);
      CompletableFuture<Integer> sending =
          CompletableFuture.supplyAsync(
              () -> {
                int count = 0;
                for (; !enough.get() && count < 1_000_000; count += 500) {
                  send(producer, "killed", count, count + 500);
                }
                return count;
              });
      SOON.until(() -> kafka.committed("killed") > 10_000);
      killed.kill();
      enough.set(true);
      int total = sending.join() + 1000;
      send(producer, "killed", total - 1000, total);

      SOON.until(() -> kafka.committed("killed") == total);
      assertThat(iotdb.countPoints("root.mqtt.killed.*", "v")).isEqualTo(total);
      assertThat(survivor.output()).doesNotContain("Dead letter", "ERROR");
    }
  }

  @Test
  void aBadRecordIsADeadLetterThatAReplayStoresOnceTheMappingFits() throws Exception {
    kafka.createTopic("bad", 2);
    TestHome home = home(iotdb, "bad", "kafka-in");
    try (KafkaProducer<String, byte[]> producer = kafka.producer()) {
      send(producer, "bad", 0, 10);
      producer.send(new ProducerRecord<>("bad", 0, FIRST_TIME, "bad/csv", bytes("v,w\n1,2")));
      producer.send(new ProducerRecord<>("bad", 0, FIRST_TIME, "bad/deleted", (byte[]) null));
      producer.send(new ProducerRecord<>("bad", 0, FIRST_TIME, null, bytes("{\"keyless\":1}")));
      send(producer, "bad", 10, 20);
    }
    try (Bundle bundle = home.startHere()) {
      SOON.until(() -> kafka.committed("bad") == 23);
      assertThat(iotdb.countPoints("root.mqtt.bad.*", "v")).isEqualTo(20);
      assertThat(iotdb.countPoints("root.mqtt.bad", "keyless")).isEqualTo(1);
      List<DeadLetter> letters = DeadLetters.of(bundle.context()).page(Selection.ALL, 0);
      assertThat(letters).hasSize(1);
      assertThat(letters.get(0).reason()).contains("Kafka topic bad, partition 0, offset");
      assertThat(letters.get(0).message().payload()).isEqualTo(bytes("v,w\n1,2"));
    }

    home.write("routes/kafka-in.yaml", recipe("kafka-in").replace("mapping:json", "mapping:csv"));
    try (Bundle bundle = home.startHere()) {
      assertThat(DeadLetters.of(bundle.context()).replay(Selection.ALL)).isEqualTo(1);
      SOON.until(() -> iotdb.countPoints("root.mqtt.bad.csv where time = " + FIRST_TIME, "w") == 1);
    }
  }

  @Test
  void recordsThatKafkaDeletedUnreadAreReported() throws Exception {
    kafka.createTopic("expired", 1);
    TestHome home = home(iotdb, "expired", "kafka-in");
    try (KafkaProducer<String, byte[]> producer = kafka.producer()) {
      send(producer, "expired", 0, 10);
      try (Bundle bundle = home.startHere()) {
        SOON.until(() -> kafka.committed("expired") == 10);
        kafka.deleteRecordsBefore("expired", 10);
        send(producer, "expired", 10, 20);
        SOON.until(() -> kafka.committed("expired") == 20);
        assertThat(problems(bundle)).doesNotContain("Kafka deleted");
      }
      send(producer, "expired", 20, 100);
    }
    kafka.deleteRecordsBefore("expired", 70);
    try (Bundle bundle = home.startHere()) {
      SOON.until(() -> kafka.committed("expired") == 100);
      assertThat(iotdb.countPoints("root.mqtt.expired.*", "v")).isEqualTo(50);
      assertThat(problems(bundle)).contains("Kafka deleted", "partition 0, offsets 20 to 69");
    }
  }

  @Test
  void anOutageOfIoTDBIsOnlyAWaitEvenPastThePollIntervalAndAStop() throws Exception {
    kafka.createTopic("outage", 2);
    try (TestIoTDB failing = new TestIoTDB(Map.of()).start();
        KafkaProducer<String, byte[]> producer = kafka.producer()) {
      TestHome home =
          home(failing, "outage", "kafka-in")
              .set("camel.component.kafka.max-poll-interval-ms", 10_000);
      try (Launched stopped = home.run()) {
        send(producer, "outage", 0, 1000);
        SOON.until(() -> kafka.committed("outage") == 1000);
        failing.kill();
        send(producer, "outage", 1000, 30_000);
        SOON.until(() -> kafka.busyMembers("outage") == 0);
        stopped.stop();
        assertThat(stopped.output()).doesNotContain("Dead letter");
      }
      try (Launched waiting = home.run()) {
        SOON.until(() -> kafka.busyMembers("outage") == 1);
        SOON.until(() -> kafka.busyMembers("outage") == 0);
        assertThat(kafka.committed("outage")).isEqualTo(1000);

        failing.start();
        SOON.until(() -> kafka.committed("outage") == 30_000);
        assertThat(failing.countPoints("root.mqtt.outage.*", "v")).isEqualTo(30_000);
        assertThat(waiting.output()).doesNotContain("Dead letter");
      }
    }
  }

  @Test
  void mqttMessagesReachIoTDBThroughAKafkaThatFailsAndRefusesTheLogin() throws Exception {
    kafka.createTopic("through", 2);
    TestHome gateway = withLogin(home(iotdb, "through", "kafka-out"));
    gateway.set("kafka_mqtt_filter", "through/#").set("mqtt_max_message_size", "4MB");
    try (Bundle reader = withLogin(home(iotdb, "through", "kafka-in")).startHere()) {
      try (Launched stopped = gateway.run();
          Device device = new Device(gateway.mqttPort())) {
        publish(device, 0, 50);
        device.publish("through/huge", new byte[2 << 20]);
        stopped.awaitOutput("Dead letter 1");
        SOON.until(() -> kafka.committed("through") == 50);

        kafka.kill();
        publish(device, 50, 100);
        stopped.awaitOutput("cannot use the Kafka topic through");
        stopped.stop();
        assertThat(stopped.output()).doesNotContain("Dead letter 2");
      }
      try (Launched waiting = gateway.run();
          Device device = new Device(gateway.mqttPort())) {
        publish(device, 100, 150);
        kafka.setPassword("other");
        kafka.start();
        waiting.awaitOutput("Check the login");
        SOON.until(() -> problems(reader).contains("Check the login"));

        kafka.kill();
        kafka.setPassword("secret");
        kafka.start();
        SOON.until(() -> iotdb.countPoints("root.mqtt.through.pump", "v") == 150);
        // The payloads have no time, so this is the order of their receive times.
        assertThat(iotdb.query("select v from root.mqtt.through.pump"))
            .extracting(row -> row.get("root.mqtt.through.pump.v"))
            .containsExactlyElementsOf(IntStream.range(0, 150).mapToObj(v -> (double) v).toList());
        assertThat(waiting.output()).doesNotContain("Dead letter");
        SOON.until(() -> !problems(reader).contains("Kafka"));
      }
    }
  }

  private static TestHome withLogin(TestHome home) {
    return home.set("kafka_brokers", kafka.saslAddress())
        .write(
            "application.properties",
            """
            camel.component.kafka.security-protocol=SASL_PLAINTEXT
            camel.component.kafka.sasl-mechanism=PLAIN
            camel.component.kafka.sasl-jaas-config=org.apache.kafka.common.security.plain.PlainLoginModule required username="plant" password="secret";
            """);
  }

  private static String problems(Bundle bundle) {
    return Diagnostics.of(bundle.context()).current().toString();
  }

  private static TestHome home(TestIoTDB iotdb, String topic, String recipe) throws IOException {
    return new TestHome(iotdb)
        .set("kafka_brokers", kafka.address())
        .set("kafka_topic", topic)
        .set("kafka_group", topic)
        .write("routes/" + recipe + ".yaml", recipe(recipe));
  }

  static String recipe(String name) throws IOException {
    return Files.readString(Path.of("routes/examples", name + ".yaml"));
  }

  private static void publish(Device device, int from, int to) throws Exception {
    for (int value = from; value < to; value++) {
      device.publish("through/pump", "{\"v\":" + value + "}");
    }
  }

  /** Records of twenty devices, each with a timestamp of its own. */
  private static void send(KafkaProducer<String, byte[]> producer, String topic, int from, int to) {
    for (int n = from; n < to; n++) {
      String key = topic + "/d" + n % 20;
      producer.send(new ProducerRecord<>(topic, null, FIRST_TIME + n, key, bytes("{\"v\":1}")));
    }
    producer.flush();
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
