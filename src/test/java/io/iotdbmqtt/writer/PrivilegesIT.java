package io.iotdbmqtt.writer;

import static io.iotdbmqtt.message.Authenticator.Verdict.ACCEPTED;
import static io.iotdbmqtt.message.Authenticator.Verdict.REFUSED;
import static io.iotdbmqtt.message.Authenticator.Verdict.UNAVAILABLE;
import static io.iotdbmqtt.writer.Host.device;
import static io.iotdbmqtt.writer.Host.row;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.Logins;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class PrivilegesIT {
  private static final TestIoTDB IOTDB = TestIoTDB.shared();
  private static final String PASSWORD = "first-secret";

  @BeforeAll
  static void createDatabase() {
    IOTDB.execute("create database root.pv");
  }

  /** A user who may write below a path of the same name, and do nothing else. */
  private static Shape createWriter(String user) {
    IOTDB.execute(
        "create user " + user + " '" + PASSWORD + "'",
        "grant WRITE on root.pv." + user + ".** to user " + user);
    return device("root.pv." + user + ".d", "s");
  }

  @Test
  void rowsAreWrittenWithThePublishersPrivileges() throws Exception {
    Shape own = createWriter("anna");
    Shape other = device("root.pv.other.d", "s");
    IOTDB.execute("create timeseries root.pv.anna.d.s with datatype=FLOAT");
    try (Host host = new Host(IOTDB.node())) {
      assertThat(host.logIn("anna", PASSWORD)).isEqualTo(ACCEPTED);
      List<String> outcomes =
          host.writeTogether(
              List.of(
                  host.exchange("anna", row(own, 1, 1.0), row(other, 1, 1.0)),
                  host.exchange(null, row(own, 1, 2.0), row(other, 2, 2.0)),
                  host.exchange("anna", row(own, 1, 3.0))));
      assertThat(outcomes.get(0)).contains("root.pv.other.d", "WRITE_DATA");
      assertThat(outcomes.subList(1, 3)).containsOnly("");
      assertThat(IOTDB.query("select s from root.pv.anna.d").get(0)).containsValue(3f);
      assertThat(IOTDB.countPoints("root.pv.other.d", "s")).isEqualTo(1);

      IOTDB.execute("grant WRITE_DATA on root.pv.other.** to user anna");
      assertThat(host.writeAs("anna", row(other, 1, 1.0))).isEmpty();
      Shape table = Host.table("pv2", "t", "s");
      assertThat(host.writeAs("anna", row(table, 1, "a", "b", 1.0))).contains("MANAGE_DATABASE");
      assertThat(host.write(row(table, 2, "a", "b", 2.0))).isEmpty();
      assertThat(host.writeAs("anna", row(table, 3, "c", "d", 3.0))).isEmpty();
      assertThat(IOTDB.queryTables("select s from pv2.t")).hasSize(2);
    }
  }

  @Test
  void aRedoWritesWhatWasAcceptedAndNothingThatWasRefused() throws Exception {
    Shape own = createWriter("berta");
    Path home = TestIoTDB.scratch("home");
    createWriter("noflush");
    try (Host host =
        new Host(home, IOTDB.node(), "iotdb_user", "noflush", "iotdb_password", PASSWORD)) {
      host.logIn("berta", PASSWORD);
      assertThat(host.writeAs("berta", row(own, 1, 1.0), row(device("root.pv.no.d", "s"), 1, 1.0)))
          .contains("root.pv.no.d");
      await().until(() -> host.writer(Model.TREE).stats().problem() != null);
      assertThat(host.writer(Model.TREE).stats().problem()).contains("FLUSH", "redo_log=false");
      assertThat(host.writer(Model.TREE).stats().redoBytes()).isPositive();
    }
    IOTDB.execute("delete from root.pv.berta.d.s", "drop user berta");
    try (Host host = new Host(home, IOTDB.node())) {
      await().until(() -> host.writer(Model.TREE).stats().lastCheckpoint() != null);
      assertThat(host.writer(Model.TREE).stats().redoBytes()).isZero();
      assertThat(IOTDB.countPoints("root.pv.berta.d", "s")).isEqualTo(1);
      assertThat(IOTDB.countPoints("root.pv.no.d", "s")).isZero();
    }
  }

  @Test
  void theRedoLogCanBeWaived() throws Exception {
    Shape own = createWriter("waiver");
    try (Host host =
        new Host(
            IOTDB.node(),
            "iotdb_user",
            "waiver",
            "iotdb_password",
            PASSWORD,
            "redo_log",
            "false")) {
      assertThat(host.write(row(own, 1, 1.0))).isEmpty();
      assertThat(host.writer(Model.TREE).stats())
          .isEqualTo(
              new Writer.Stats(
                  1, 1, host.writer(Model.TREE).stats().queuedMessages(), 0, null, null));
    }
  }

  @Test
  void aWrongOwnPasswordIsNamedAndOthersStillWrite() throws Exception {
    Shape own = createWriter("clara");
    try (Host host = new Host(IOTDB.node(), "iotdb_password", "wrong")) {
      assertThat(host.write(row(own, 2, 1.0))).isEmpty();
      assertThat(BacklogAdmin.of(host.context).list())
          .singleElement()
          .matches(held -> held.name().equals("root") && held.cause().contains("iotdb_password"));
      assertThat(IoTDB.of(host.context).state().problem()).contains("iotdb_password");
      host.logIn("clara", PASSWORD);
      assertThat(host.writeAs("clara", row(own, 1, 1.0))).isEmpty();
    }
  }

  @Test
  void knownUsersLogInDuringAnOutageAndNoPasswordLiesInClear() throws Exception {
    Shape own = createWriter("dora");
    Path home = TestIoTDB.scratch("home");
    try (Host host = new Host(home, IOTDB.node())) {
      assertThat(host.logIn("dora", "guess")).isEqualTo(REFUSED);
      assertThat(host.logIn("nobody", PASSWORD)).isEqualTo(REFUSED);
      assertThat(host.logIn("dora", "")).isEqualTo(REFUSED);
      Logins logins = Logins.of(host.context);
      assertThat(
              IntStream.range(0, 10_000)
                  .mapToObj(client -> logins.check("dora", PASSWORD).toCompletableFuture())
                  .toList()
                  .stream()
                  .map(CompletableFuture::join))
          .containsOnly(ACCEPTED);
    }
    try (Stream<Path> files = Files.walk(home)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        assertThat(Files.readString(file, ISO_8859_1)).doesNotContain(PASSWORD);
      }
    }
    try (Host host = new Host(home, "127.0.0.1:" + Ports.free())) {
      assertThat(host.logIn("dora", PASSWORD)).isEqualTo(ACCEPTED);
      assertThat(host.logIn("dora", "guess")).isEqualTo(UNAVAILABLE);
      assertThat(host.logIn("root", "root")).isEqualTo(UNAVAILABLE);
    }
    try (Host host = new Host(home, "127.0.0.1:" + Ports.free() + "," + IOTDB.node())) {
      assertThat(host.writeAs("dora", row(own, 1, 1.0))).isEmpty();
    }
  }

  @Test
  @Tag("slow")
  void aChangedPasswordOrDroppedUserTakesEffect() throws Exception {
    Shape changed = createWriter("emma");
    Shape dropped = createWriter("frida");
    try (Host host = new Host(IOTDB.node())) {
      List<String> revoked = new CopyOnWriteArrayList<>();
      Logins.of(host.context).onRevoked(revoked::add);
      host.logIn("emma", PASSWORD);
      host.logIn("frida", PASSWORD);
      createWriter("quiet");
      host.logIn("quiet", PASSWORD);
      IOTDB.execute("drop user quiet");
      assertThat(host.writeAs("emma", row(changed, 1, 1.0))).isEmpty();
      assertThat(host.writeAs("frida", row(dropped, 1, 1.0))).isEmpty();
      IOTDB.execute("alter user emma set password 'second-secret'", "drop user frida");

      assertThat(host.logIn("emma", "second-secret")).isEqualTo(ACCEPTED);
      assertThat(revoked).containsExactly("emma");
      assertThat(host.logIn("emma", PASSWORD)).isEqualTo(REFUSED);
      assertThat(host.writeAs("emma", row(changed, 2, 1.0))).isEmpty();

      await()
          .untilAsserted(
              () -> {
                host.writeAs("frida", row(dropped, 2, 1.0));
                assertThat(BacklogAdmin.of(host.context).list())
                    .anyMatch(held -> held.cause().contains("login of frida"));
              });
      assertThat(revoked).contains("frida");
      assertThat(host.logIn("frida", PASSWORD)).isEqualTo(REFUSED);
      await().atMost(Duration.ofMinutes(1)).until(() -> revoked.contains("quiet"));
    }
  }

  @Test
  void tellsAdministratorsFromOthersAndBoundsQueries() throws Exception {
    Shape shape = createWriter("gerda");
    try (Host host = new Host(IOTDB.node())) {
      IoTDB iotdb = IoTDB.of(host.context);
      assertThat(iotdb.isAdministrator("root", "root")).isTrue();
      assertThat(iotdb.isAdministrator("root", "wrong")).isFalse();
      assertThat(iotdb.isAdministrator("gerda", PASSWORD)).isFalse();
      IOTDB.execute("grant MANAGE_USER on root.** to user gerda");
      assertThat(iotdb.isAdministrator("gerda", PASSWORD)).isTrue();

      host.write(row(shape, 1, 1.5), row(shape, 2, 2.5));
      assertThat(iotdb.query("select s from root.pv.gerda.d", null, 1))
          .isEqualTo(
              new IoTDB.Result(List.of("Time", "root.pv.gerda.d.s"), List.of(List.of(1L, 1.5))));
    }
  }
}
