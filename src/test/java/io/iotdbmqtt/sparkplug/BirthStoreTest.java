package io.iotdbmqtt.sparkplug;

import static io.iotdbmqtt.sparkplug.Messages.metric;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.store.Store;
import java.nio.file.Path;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BirthStoreTest {
  private static final long MINUTE = 60_000_000_000L;
  private static final long ROOMY = 1 << 20;

  @TempDir private Path data;

  @Test
  void dropsTheOldestPastTheSizeLimit() {
    try (Store store = new Store(data)) {
      BirthStore births = new BirthStore(store, false, 4096);
      for (int node = 0; node < 20; node++) {
        births.add(node(node), node * MINUTE, 0, defining("m"));
      }

      assertThat(births.forData(node(0), 30 * MINUTE)).isSameAs(MetricDefinitions.NONE);
      assertThat(births.forData(node(19), 30 * MINUTE).named("m")).isNotNull();
    }
  }

  @Test
  void birthOlderThanTheKeptOnesIsUnknownAndNotAnotherOne() {
    try (Store store = new Store(data)) {
      BirthStore births = new BirthStore(store, false, ROOMY);
      for (int birth = 0; birth < 40; birth++) {
        births.add(node(0), birth * MINUTE, birth, defining("m" + birth));
      }
      BirthStore reopened = new BirthStore(store, false, ROOMY);

      assertThat(reopened.forData(node(0), 7 * MINUTE + 1)).isSameAs(MetricDefinitions.NONE);
      assertThat(reopened.forData(node(0), 8 * MINUTE + 1).named("m8")).isNotNull();
    }
  }

  @Test
  void trialReadsTheServersBirthsAndChangesNone() {
    try (Store store = new Store(data)) {
      new BirthStore(store, false, ROOMY).add(node(0), MINUTE, 0, defining("live"));
      BirthStore trial = new BirthStore(store, true, ROOMY);

      assertThat(trial.forData(node(0), 2 * MINUTE).named("live")).isNotNull();
      trial.add(node(0), 3 * MINUTE, 1, defining("tried"));
      assertThat(new BirthStore(store, false, ROOMY).forData(node(0), 4 * MINUTE).named("live"))
          .isNotNull();
    }
  }

  private static NodeOrDevice node(int number) {
    return new NodeOrDevice("g", "n" + number, "");
  }

  private static MetricDefinitions defining(String name) {
    return new MetricDefinitions(
        Payload.newBuilder().addMetrics(metric(name, DataType.Int8)).build());
  }
}
