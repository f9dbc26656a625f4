package io.iotdbmqtt.bench;

import io.iotdbmqtt.kafka.KafkaBroker;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * Rows a second through the recipe kafka-in.yaml, from the first record sent until a query counts
 * every row. A record is one row of ten numbers, as flat JSON.
 */
final class KafkaThroughput {
  private static final int RECORDS = 200_000;
  private static final int DEVICES = 50;
  private static final String ROUTE_FILE = "routes/kafka-in.yaml";
  private static final String MAPPING =
      "to: {uri: mapping:json, parameters: {device: 'root.bench.{topic[1]}.{topic[2]}', time:"
          + " /ts}}";

  private final Payloads payloads = new Payloads(Payloads.Format.FLAT, "kafka", 1);
  private final Rig rig;
  private long nextTime = 1_700_000_000_000L;

  KafkaThroughput(Rig rig) {
    this.rig = rig;
  }

  void run() throws Exception {
    String recipe = Files.readString(Path.of("routes/examples/kafka-in.yaml"));
    try (KafkaBroker kafka = new KafkaBroker();
        KafkaProducer<String, byte[]> producer = kafka.producer()) {
      kafka.createTopic("mqtt", 4);
      rig.stop();
      rig.home.set("kafka_brokers", kafka.address());
      rig.home.write(ROUTE_FILE, recipe.replace("to: mapping:json", MAPPING));
      rig.start();
      for (String round : List.of("warm-up", "warm-up", "run", "run", "run")) {
        rig.settle();
        long start = System.nanoTime();
        rig.awaitCountable(send(producer));
        Benchmark.print("  %-8s%,9.0f rows/s", round, RECORDS * 1e9 / (System.nanoTime() - start));
      }
      Benchmark.print("=> most resident %d MB", rig.memoryMb("VmHWM"));
      Files.delete(rig.home.path().resolve(ROUTE_FILE));
    }
  }

  private Load.Sent send(KafkaProducer<String, byte[]> producer) {
    ByteBuffer buffer = ByteBuffer.allocate(payloads.maxBytes());
    long firstTime = nextTime;
    for (int n = 0; n < RECORDS; n++) {
      payloads.write(buffer.clear(), n % DEVICES, nextTime++);
      byte[] value = Arrays.copyOf(buffer.array(), buffer.position());
      producer.send(new ProducerRecord<>("mqtt", payloads.topic(n % DEVICES), value));
    }
    producer.flush();
    return new Load.Sent(
        payloads, RECORDS, DEVICES, firstTime, (RECORDS - 1) % DEVICES, nextTime - 1);
  }
}
