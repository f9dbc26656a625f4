package io.iotdbmqtt.writer;

import static io.iotdbmqtt.writer.Host.device;
import static io.iotdbmqtt.writer.Host.row;
import static io.iotdbmqtt.writer.Host.table;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.testing.TestIoTDB;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.camel.Exchange;
import org.junit.jupiter.api.Test;

/** Several connections at once, as on a machine with many cores. */
class InsertWorkersIT {
  private static final int TARGETS = 8;
  private static final int VERSIONS = 2000;
  private final TestIoTDB iotdb = TestIoTDB.shared();

  @Test
  void theyCreateOneDatabaseTogetherAndTheLastValueOfEachSeriesWins() throws Exception {
    List<CompletableFuture<Exchange>> writes = new ArrayList<>();
    try (Host host = new Host(iotdb.node(), "iotdb_writer_threads", "4")) {
      for (double version = 1; version <= VERSIONS; version++) {
        for (int target = 0; target < TARGETS; target++) {
          Shape tree = device("root.workers.d" + target, "s");
          Shape table = table("worker_tables", "t" + target, "s");
          writes.add(host.send(host.exchange(null, row(tree, 1, version))));
          writes.add(host.send(host.exchange(null, row(table, 1, "a", "n", version))));
        }
      }
      assertThat(writes.stream().map(Host::outcome).distinct()).containsExactly("");
      assertThat(Thread.getAllStackTraces().keySet())
          .anyMatch(thread -> thread.getName().contains("iotdb-tree-insert"));
    }
    for (int target = 0; target < TARGETS; target++) {
      assertThat(iotdb.query("select s as s from root.workers.d" + target))
          .singleElement()
          .extracting(row -> row.get("s"))
          .isEqualTo((double) VERSIONS);
      assertThat(iotdb.queryTables("select s from worker_tables.t" + target))
          .containsExactly(Map.of("s", (double) VERSIONS));
    }
  }
}
