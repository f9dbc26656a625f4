package io.iotdbmqtt.kafka;

import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** Reports records that Kafka deleted before they were read. Its consumer skips them in silence. */
final class RetentionCheck {
  private RetentionCheck() {}

  /**
   * Call it on the consumer's thread, before the batch is committed.
   *
   * @param firstOffsets where the batch begins in each partition
   */
  static void run(
      Consumer<?, ?> consumer,
      Map<TopicPartition, Long> firstOffsets,
      Duration timeout,
      Diagnostics diagnostics) {
    Map<TopicPartition, OffsetAndMetadata> committed =
        consumer.committed(firstOffsets.keySet(), timeout);
    Map<TopicPartition, Long> gapStarts = new HashMap<>();
    firstOffsets.forEach(
        (partition, first) -> {
          OffsetAndMetadata expected = committed.get(partition);
          if (expected != null && expected.offset() < first) {
            gapStarts.put(partition, expected.offset());
          }
        });
    if (gapStarts.isEmpty()) {
      return;
    }
    // Transactions and compaction leave gaps too, but those lie after the start of the log.
    Map<TopicPartition, Long> logStarts = consumer.beginningOffsets(gapStarts.keySet(), timeout);
    gapStarts.forEach(
        (partition, from) -> {
          long until =
              Math.min(
                  logStarts.getOrDefault(partition, from),
                  firstOffsets.getOrDefault(partition, from));
          if (from < until) {
            report(diagnostics, partition, from, until - 1);
          }
        });
  }

  private static void report(
      Diagnostics diagnostics, TopicPartition partition, long first, long last) {
    diagnostics.report(
        "kafka-retention\0" + partition,
        Diagnostic.warning(
            "routes",
            "Kafka deleted records before they were read, so their rows can be missing in IoTDB.",
            "Raise the topic's retention.ms and retention.bytes.",
            "Kafka topic %s, partition %s, offsets %s to %s"
                .formatted(partition.topic(), partition.partition(), first, last)));
  }
}
