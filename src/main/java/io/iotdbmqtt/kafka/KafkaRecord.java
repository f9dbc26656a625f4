package io.iotdbmqtt.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Publication;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Objects;
import org.apache.camel.Message;
import org.apache.camel.component.kafka.KafkaConstants;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * A Kafka record, seen as the MQTT message that formatters and mappings expect.
 *
 * @param topic the record's key, or else the name of its Kafka topic
 * @param receivedAt the same each time that the record is read, so a repeat adds no rows
 */
record KafkaRecord(
    TopicPartition partition,
    long offset,
    String topic,
    String clientId,
    Instant receivedAt,
    byte[] value) {
  /** The record headers that kafka-out.yaml sets. */
  private static final String CLIENT_ID = "mqtt.clientId";

  private static final String RECEIVED_AT = "mqtt.receivedAt";

  /** By this level, a replay finds its way back to the route of the records. */
  private static final String DEAD_LETTER_PREFIX = "kafka/";

  static KafkaRecord of(Message message) {
    String kafkaTopic = message.getHeader(KafkaConstants.TOPIC, String.class);
    String key = text(message.getHeader(KafkaConstants.KEY));
    return new KafkaRecord(
        new TopicPartition(kafkaTopic, message.getHeader(KafkaConstants.PARTITION, Integer.class)),
        message.getHeader(KafkaConstants.OFFSET, Long.class),
        key.isEmpty() ? kafkaTopic : key,
        text(message.getHeader(CLIENT_ID)),
        receivedAt(message),
        Objects.requireNonNullElseGet(
            message.getBody(byte[].class), () -> text(message.getBody()).getBytes(UTF_8)));
  }

  private static Instant receivedAt(Message message) {
    String stated = text(message.getHeader(RECEIVED_AT));
    if (!stated.isEmpty()) {
      try {
        return Instant.parse(stated);
      } catch (DateTimeParseException notFromOurRecipe) {
        return timestamp(message);
      }
    }
    return timestamp(message);
  }

  private static Instant timestamp(Message message) {
    long millis = message.getHeader(KafkaConstants.TIMESTAMP, Long.class);
    return millis < 0 ? Instant.now() : Instant.ofEpochMilli(millis);
  }

  private static String text(@Nullable Object value) {
    return value instanceof byte[] bytes ? new String(bytes, UTF_8) : Objects.toString(value, "");
  }

  void setMqttHeaders(Message message) {
    message.setHeader(MqttHeaders.TOPIC, topic);
    message.setHeader(MqttHeaders.CLIENT_ID, clientId);
    message.setHeader(MqttHeaders.RECEIVED_AT, receivedAt);
  }

  Publication asDeadLetter() {
    return Publication.of(DEAD_LETTER_PREFIX + topic, value, clientId, receivedAt);
  }

  String place() {
    return "Kafka topic %s, partition %s, offset %s"
        .formatted(partition.topic(), partition.partition(), offset);
  }
}
