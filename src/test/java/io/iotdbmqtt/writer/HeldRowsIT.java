package io.iotdbmqtt.writer;

import static io.iotdbmqtt.writer.Host.device;
import static io.iotdbmqtt.writer.Host.row;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Flood;
import io.iotdbmqtt.testing.IoTDBProxy;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** IoTDB does not take some rows for now. They must wait, and nobody else's. */
class HeldRowsIT {
  private static final TestIoTDB IOTDB = TestIoTDB.shared();
  private static final Duration LONG = Duration.ofSeconds(60);
  private static final String PASSWORD = "first-secret";

  private final IoTDBProxy proxy = new IoTDBProxy(IOTDB);
  private final TestHome home = new TestHome().set("iotdb_nodes", proxy.node());

  @BeforeAll
  static void createDatabase() {
    IOTDB.execute("create database root.held");
  }

  @AfterEach
  void stop() {
    proxy.close();
  }

  @Test
  void theBacklogOfAUserWhosePasswordChangesWaitsForTheNewOne() throws Exception {
    createUser("changes");
    home.set("dead_letters_max_size", "1MB");
    try (IoTDBProxy.Rule outage = proxy.answer(IoTDBProxy.Call::isInsert, 600, "read-only");
        Bundle server = home.startHere()) {
      publish("changes", PASSWORD, 5000);
    }
    IOTDB.execute("alter user changes set password 'second-secret'");

    try (Bundle server = home.startHere()) {
      publish("root", "root", 100);
      awaitStored("root", 100);
      await().atMost(LONG).until(() -> heldFor(server, "changes") == 5000);
    }
    try (Bundle server = home.startHere()) {
      assertThat(BacklogAdmin.of(server.context()).list().get(0).advice()).contains("password");
      assertThat(stored("changes")).isZero();
      new Device(home.mqttPort(), "again", "changes", "second-secret").close();

      awaitStored("changes", 5000);
      await().until(() -> heldFor(server, "changes") == 0);
      assertThat(letters(server)).isEmpty();
    }
  }

  @Test
  void aUserThatIsLockedOutHoldsUpNobodyAndCanBeGivenUpOn() throws Exception {
    createUser("locked");
    createUser("free");
    try (Bundle server = home.startHere();
        Device locked = new Device(home.mqttPort(), "locked", "locked", PASSWORD)) {
      try (IoTDBProxy.Rule lockout = proxy.lockOut("locked")) {
        locked.publish("t", Flood.row("root.held.locked", 1));
        await().until(() -> heldFor(server, "locked") == 1);
        assertThat(BacklogAdmin.of(server.context()).deadLetterUser("locked")).isEqualTo(1);
        locked.publish("t", Flood.row("root.held.locked", 2));
        publish("free", PASSWORD, 100);
        awaitStored("free", 100);
        assertThat(stored("locked")).isZero();
      }

      awaitStored("locked", 1);
      assertThat(letters(server))
          .singleElement()
          .matches(
              letter ->
                  letter.reason().contains("gave up") && letter.message().topic().equals("t"));
      DeadLetters.of(server.context()).replay(Selection.ALL);
      awaitStored("locked", 2);
    }
  }

  @Test
  void aLastingInternalErrorBlamesNoRowAndTheOrderIsKept() throws Exception {
    Shape shape = device("root.held.broken", "s");
    try (Host host = new Host(proxy.node(), "iotdb_writer_threads", "3")) {
      host.write(row(shape, 1, 0.0));
      try (IoTDBProxy.Rule broken = proxy.answer(IoTDBProxy.Call::isInsert, 305, "disk trouble")) {
        long start = System.nanoTime();
        AtomicInteger value = new AtomicInteger();
        await()
            .until(
                () -> {
                  assertThat(host.write(row(shape, 1, (double) value.incrementAndGet()))).isEmpty();
                  return System.nanoTime() - start > TimeUnit.SECONDS.toNanos(6);
                });
        assertThat(BacklogAdmin.of(host.context).list().get(0).cause()).contains("disk trouble");
      }
      host.write(row(shape, 1, -1.0));

      await().atMost(LONG).until(() -> BacklogAdmin.of(host.context).list().isEmpty());
      assertThat(IOTDB.query("select s from root.held.broken").get(0)).containsValue(-1.0);
      assertThat(DeadLetters.of(host.context).stats().count()).isZero();
    }
  }

  @Test
  void aRowThatAloneCausesAnInternalErrorEndsAsADeadLetter() throws Exception {
    proxy.answer(call -> call.isInsert() && call.mentions("poison"), 305, "NullPointerException");
    try (Bundle server = home.startHere();
        Device device = new Device(home.mqttPort())) {
      device.publish("bad", Flood.row("root.held.poison", 1));
      await().until(() -> heldFor(server, "root") == 1);
      device.publish("good", Flood.row("root.held.neighbour", 1));
      awaitStored("neighbour", 1);

      await().atMost(LONG).until(() -> letters(server).size() == 1);
      assertThat(letters(server).get(0).message().topic()).isEqualTo("bad");
      assertThat(letters(server).get(0).reason()).contains("NullPointerException");
    }
  }

  @Test
  void aRedoThatIsRefusedIsADeadLetterThatCanBeReplayed() throws Exception {
    try (Store store = new Store(home.path().resolve("data"))) {
      Row row = row(device("root.held.redone", "s", "t", "b"), 7, 1.5, "é\"", new byte[] {1, -1});
      PendingWrite write = new PendingWrite(List.of(row), new WriteOptions(null, false));
      new RedoLog(Model.TREE, store)
          .append(BatchPlanner.plan(List.of(write), TimeUnit.MILLISECONDS).get(0), true);
    }
    IoTDBProxy.Rule refusal =
        proxy.answer(call -> call.isInsert() && call.mentions("redone"), 803, "No permissions");
    try (Bundle server = home.startHere()) {
      await().atMost(LONG).until(() -> letters(server).size() == 1);
      assertThat(letters(server).get(0).reason()).contains("had accepted", "No permissions");
      assertThat(new String(letters(server).get(0).message().payload(), UTF_8))
          .contains("root.held.redone", "1.5");

      refusal.close();
      DeadLetters.of(server.context()).replay(Selection.ALL);

      awaitStored("redone", 1);
      assertThat(IOTDB.query("select s, t from root.held.redone").get(0).values())
          .containsExactly(7L, 1.5, "é\"");
    }
  }

  @Test
  void aWrongOwnPasswordLetsOtherUsersWriteBeforeTheRedoIsDone() throws Exception {
    createUser("meanwhile");
    try (Store store = new Store(home.path().resolve("data"))) {
      PendingWrite write =
          new PendingWrite(
              List.of(row(device("root.held.own", "s"), 1, 1.0)), new WriteOptions(null, false));
      new RedoLog(Model.TREE, store)
          .append(BatchPlanner.plan(List.of(write), TimeUnit.MILLISECONDS).get(0), true);
    }
    try (Bundle server = home.set("iotdb_password", "wrong").startHere()) {
      Journal.of(server.context())
          .append(
              Publication.of(
                  "t", Flood.row("root.held.own", 1).getBytes(UTF_8), "", Instant.now()));
      publish("meanwhile", PASSWORD, 10);
      awaitStored("meanwhile", 10);
      assertThat(heldFor(server, "root")).isEqualTo(1);
    }
    try (Bundle server = home.set("iotdb_password", "root").startHere()) {
      await().atMost(LONG).until(() -> heldFor(server, "root") == 0);
      assertThat(IOTDB.query("select s from root.held.own").get(0)).containsValue(1.5);
    }
  }

  private static void createUser(String user) {
    IOTDB.execute(
        "create user " + user + " '" + PASSWORD + "'",
        "grant WRITE on root.held.** to user " + user);
  }

  private void publish(String user, String password, int count) throws MqttException {
    String device = pathOf(user);
    Flood.publish(
        home.mqttPort(), user, user, password, "t", count, time -> Flood.row(device, time));
  }

  private static String pathOf(String name) {
    return "root.held." + (name.equals("root") ? "admin" : name);
  }

  private static long stored(String name) {
    return IOTDB.countPoints(pathOf(name), "s");
  }

  private static void awaitStored(String name, int count) {
    await().atMost(LONG).until(() -> stored(name) == count);
  }

  private static long heldFor(Bundle server, String user) {
    return BacklogAdmin.of(server.context()).list().stream()
        .filter(entry -> entry.kind().equals("user") && entry.name().equals(user))
        .mapToLong(BacklogEntry::count)
        .sum();
  }

  private static List<DeadLetter> letters(Bundle server) {
    return DeadLetters.of(server.context()).page(Selection.ALL, 0);
  }
}
