package io.iotdbmqtt.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * A real Kafka broker in a JVM of its own, on free loopback ports. It keeps its records across a
 * restart. One port takes anybody, and the other the user {@code plant} with a password.
 */
public final class KafkaBroker implements AutoCloseable {
  private final int port = Ports.free();
  private final int saslPort = Ports.free();
  private final int controllerPort = Ports.free();
  private final Path folder = TestIoTDB.scratch("kafka");
  private final Path configuration = folder.resolve("server.properties");
  private final String classPath = resolveClassPath();
  private final List<String> jvmOptions;
  private final Admin admin;
  private Launched running;

  public KafkaBroker(String... jvmOptions) throws IOException, InterruptedException {
    this.jvmOptions = List.of(jvmOptions);
    setPassword("secret");
    Launched format =
        java(
            "kafka.tools.StorageTool",
            "format",
            "--cluster-id=" + Uuid.randomUuid(),
            "--config=" + configuration);
    assertThat(format.exitCode()).as(format::output).isZero();
    start();
    admin = Admin.create(Map.of("bootstrap.servers", address()));
  }

  private String resolveClassPath() throws IOException, InterruptedException {
    Path file = folder.resolve("class-path");
    ProcessBuilder command =
        new ProcessBuilder(
            Tools.require("mvn"),
            "-B",
            "--file=src/test/kafka/pom.xml",
            "-Dmdep.outputFile=" + file.toAbsolutePath(),
            "dependency:build-classpath");
    try (Launched maven = new Launched(command)) {
      // A first run downloads, which can take longer than exitCode() waits.
      assertThat(maven.process().waitFor()).as(maven::output).isZero();
    }
    return Files.readString(file);
  }

  /** It holds from the next start. */
  void setPassword(String password) throws IOException {
    Files.writeString(
        configuration,
        """
        process.roles=broker,controller
        node.id=1
        controller.quorum.voters=1@127.0.0.1:%3$s
        controller.listener.names=CONTROLLER
        listeners=PLAINTEXT://127.0.0.1:%1$s,SASL://127.0.0.1:%2$s,CONTROLLER://127.0.0.1:%3$s
        listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT
        sasl.enabled.mechanisms=PLAIN
        listener.name.sasl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_plant="%5$s";
        log.dirs=%4$s
        # The tests' records have old timestamps, for which Kafka would delete them.
        log.retention.ms=-1
        auto.create.topics.enable=false
        offsets.topic.replication.factor=1
        offsets.topic.num.partitions=1
        group.initial.rebalance.delay.ms=0
        broker.session.timeout.ms=3000
        broker.heartbeat.interval.ms=500
        """
            .formatted(port, saslPort, controllerPort, folder.resolve("logs"), password));
  }

  void start() {
    running = java("kafka.Kafka", configuration.toString()).awaitOutput("Kafka Server started");
  }

  void kill() {
    running.kill();
  }

  private Launched java(String... arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(jvmOptions);
    command.addAll(List.of("-Xmx512m", "-XX:+UseSerialGC", "-cp", classPath));
    command.addAll(List.of(arguments));
    return new Launched(new ProcessBuilder(command));
  }

  public String address() {
    return "127.0.0.1:" + port;
  }

  String saslAddress() {
    return "127.0.0.1:" + saslPort;
  }

  public void createTopic(String name, int partitions)
      throws ExecutionException, InterruptedException {
    admin.createTopics(List.of(new NewTopic(name, partitions, (short) 1))).all().get();
  }

  /** Does to the first partition what the topic's retention would. */
  void deleteRecordsBefore(String topic, long offset)
      throws ExecutionException, InterruptedException {
    admin
        .deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(offset)))
        .all()
        .get();
  }

  public KafkaProducer<String, byte[]> producer() {
    return new KafkaProducer<>(
        Map.of("bootstrap.servers", address(), "linger.ms", 5, "batch.size", 131_072),
        new StringSerializer(),
        new ByteArraySerializer());
  }

  /** How many records the group has committed, over all partitions. */
  long committed(String group) throws ExecutionException, InterruptedException {
    return admin
        .listConsumerGroupOffsets(group)
        .partitionsToOffsetAndMetadata()
        .get()
        .values()
        .stream()
        .mapToLong(OffsetAndMetadata::offset)
        .sum();
  }

  /** How many members of the group have partitions. */
  long busyMembers(String group) throws ExecutionException, InterruptedException {
    return admin.describeConsumerGroups(List.of(group)).all().get().get(group).members().stream()
        .filter(member -> !member.assignment().topicPartitions().isEmpty())
        .count();
  }

  @Override
  public void close() {
    kill();
    admin.close(Duration.ZERO);
  }
}
