package io.iotdbmqtt.writer;

import static io.iotdbmqtt.writer.Host.device;
import static io.iotdbmqtt.writer.Host.row;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Log;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.IntStream;
import org.apache.camel.Exchange;
import org.junit.jupiter.api.Test;

class RedoLogIT {
  private static final TestIoTDB IOTDB = TestIoTDB.shared();

  private final Path home = TestIoTDB.scratch("home");

  private static List<Tablet> tablets(Row row) {
    return BatchPlanner.plan(
            List.of(new PendingWrite(List.of(row), new WriteOptions(null, false))), MILLISECONDS)
        .get(0);
  }

  @Test
  void damageIsReportedAndTheRestIsRedoneInOrderWithNoNewMessage() throws Exception {
    Shape shape = device("root.rl.damaged", "s");
    try (Store store = new Store(home.resolve("data"))) {
      RedoLog log = new RedoLog(Model.TREE, store);
      log.append(tablets(row(shape, 1, 1.0)), true);
      store.log(Log.Name.REDO_TREE).append(new byte[] {1, 2, 3}, 3, new Changes());
      log.append(tablets(row(shape, 1, 2.0)), true);
    }
    try (Host host = new Host(home, IOTDB.node())) {
      await().until(() -> host.writer(Model.TREE).stats().lastCheckpoint() != null);
      assertThat(host.writer(Model.TREE).stats().problem()).contains("redo log is damaged");
      assertThat(host.writer(Model.TREE).stats().rowsWritten()).isZero();
      assertThat(IOTDB.query("select s from root.rl.damaged").get(0)).containsValue(2.0);
    }
  }

  @Test
  void aRedoWaitsForAWrongPasswordToBeMended() throws Exception {
    try (Store store = new Store(home.resolve("data"))) {
      new RedoLog(Model.TREE, store)
          .append(tablets(row(device("root.rl.waits", "s"), 1, 1.0)), true);
    }
    try (Host host = new Host(home, IOTDB.node(), "iotdb_password", "wrong")) {
      await().until(() -> host.writer(Model.TREE).stats().problem() != null);
      assertThat(host.writer(Model.TREE).stats().problem()).contains("wait").doesNotContain("lost");
    }
    try (Host host = new Host(home, IOTDB.node())) {
      await().until(() -> host.writer(Model.TREE).stats().lastCheckpoint() != null);
      assertThat(IOTDB.countPoints("root.rl.waits", "s")).isEqualTo(1);
    }
  }

  @Test
  void itIsReleasedAtItsSizeAndAtACleanStop() throws Exception {
    Shape shape = device("root.rl.size", "s");
    try (Host host = new Host(home, IOTDB.node(), "checkpoint_size", "64KB")) {
      Writer writer = host.writer(Model.TREE);
      host.write(IntStream.range(0, 5000).mapToObj(i -> row(shape, i, 1.0)).toArray(Row[]::new));
      await().until(() -> writer.stats().lastCheckpoint() != null);
      assertThat(writer.stats().redoBytes()).isZero();
      host.write(row(shape, 1, 2.0));
      assertThat(writer.stats().redoBytes()).isPositive();
      host.write(row(Host.table("rl_gone", "t", "s"), 1, "a", "b", 1.0));
      IOTDB.executeInTables("drop database rl_gone");
    }
    try (Store store = new Store(home.resolve("data"))) {
      assertThat(new RedoLog(Model.TREE, store).bytes()).isZero();
      assertThat(new RedoLog(Model.TABLE, store).bytes()).isZero();
    }
  }

  @Test
  void aBatchThatCannotBeLoggedIsFlushedInstead() throws Exception {
    try (Host host = new Host(home, IOTDB.node())) {
      Store.of(host.context).close();
      assertThat(host.write(row(device("root.rl.unlogged", "s"), 1, 1.0))).isEmpty();
      assertThat(host.writer(Model.TREE).stats().lastCheckpoint()).isNotNull();
      assertThat(IOTDB.countPoints("root.rl.unlogged", "s")).isEqualTo(1);
    }
  }

  @Test
  void rowsThatAreNotWrittenAtAStopAreRejectedAndNotRefused() throws Exception {
    CompletableFuture<Exchange> sent;
    try (Host host = new Host(home, "127.0.0.1:" + Ports.free())) {
      sent = host.send(host.exchange(null, row(device("root.rl.never", "s"), 1, 1.0)));
      await().until(() -> host.writer(Model.TREE).stats().problem() != null);
      assertThat(host.writer(Model.TREE).stats().problem()).contains("iotdb_nodes");
      assertThat(sent).isNotDone();
    }
    assertThat(sent.getNow(null).getException()).isInstanceOf(RejectedExecutionException.class);
  }
}
