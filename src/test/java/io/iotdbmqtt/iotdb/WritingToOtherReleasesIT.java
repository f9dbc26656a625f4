package io.iotdbmqtt.iotdb;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Rows;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Flood;
import io.iotdbmqtt.testing.IoTDBProxy;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.apache.camel.ProducerTemplate;
import org.apache.iotdb.common.rpc.thrift.TSStatus;
import org.apache.iotdb.service.rpc.thrift.TSExecuteStatementReq;
import org.apache.tsfile.enums.TSDataType;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Messages on their way to a proxy that answers as other releases of IoTDB do. */
class WritingToOtherReleasesIT {
  private static final TestIoTDB REAL = TestIoTDB.shared();
  private static final String LINE_ROUTE =
      """
      - route:
          id: line
          from:
            uri: mqtt-server:releases_tables/#
            steps:
              - process: {ref: format-line}
              - to: direct:store
      """;

  private final IoTDBProxy proxy = new IoTDBProxy(REAL);
  private final TestHome home =
      new TestHome().set("iotdb_nodes", proxy.node()).write("routes/line.yaml", LINE_ROUTE);

  @BeforeAll
  static void createDatabase() {
    REAL.execute("create database root.releases");
  }

  @AfterEach
  void closeProxy() {
    proxy.close();
  }

  /** The row with a plain internal error shows when the others would have been given up. */
  @Test
  @Tag("slow")
  void rowsWithATemporaryStatusWaitWhileOthersAreWritten() throws Exception {
    List<String> waiting = List.of("code535", "code536", "code1014", "advised");
    List<IoTDBProxy.Rule> rules =
        List.of(
            refuse("code535", new TSStatus(535)),
            refuse("code536", new TSStatus(536)),
            refuse("code1014", new TSStatus(1014)),
            refuse("advised", new TSStatus(305).setNeedRetry(true)));
    refuse("plain", new TSStatus(305));
    try (Bundle server = home.startHere();
        Device device = new Device(home.mqttPort())) {
      publish(device, "before");
      awaitStored("before");
      device.publish(
          "waiting",
          waiting.stream().map(name -> Flood.row("root.releases." + name, 1)).toList().toString());
      publish(device, "plain");
      publish(device, "after");

      awaitStored("after");
      soon().until(() -> !letters(server).isEmpty());
      assertThat(BacklogAdmin.of(server.context()).list())
          .extracting(BacklogEntry::cause)
          .anyMatch(cause -> cause.contains("root.releases.code535") && cause.contains("(535)"));

      rules.forEach(IoTDBProxy.Rule::close);
      waiting.forEach(WritingToOtherReleasesIT::awaitStored);
      assertThat(letters(server))
          .extracting(letter -> letter.message().topic())
          .containsExactly("plain");
    }
  }

  @Test
  @Tag("slow")
  void aRowThatIsAlwaysAnsweredWithNeedRetryEndsAsADeadLetter() throws Exception {
    refuse("poison", new TSStatus(305).setMessage("NullPointerException").setNeedRetry(true));
    try (Bundle server = home.startHere();
        Device device = new Device(home.mqttPort())) {
      publish(device, "poison");
      publish(device, "neighbour");
      awaitStored("neighbour");

      await().atMost(Duration.ofMinutes(3)).until(() -> !letters(server).isEmpty());
      assertThat(letters(server).get(0).reason()).contains("poison", "NullPointerException");
      soon().until(() -> BacklogAdmin.of(server.context()).list().isEmpty());
    }
  }

  @Test
  void aTableRowIsRefusedWithTheTrueReasonWhereThereAreNoTables() throws Exception {
    proxy.poseAs("1.3.3");
    try (Bundle server = home.startHere();
        Device device = new Device(home.mqttPort())) {
      device.publish("releases_tables/a", "meter,id=m1 kwh=2.5");
      publish(device, "tree");

      awaitStored("tree");
      soon().until(() -> !letters(server).isEmpty());
      assertThat(letters(server).get(0).reason()).contains("IoTDB 1.3.3 has no table model");
    }
  }

  @Test
  void newerTypesAreStoredAsOlderOnesWhereTheyAreMissing() throws Exception {
    proxy.poseAs("1.3.2");
    Shape shape = Shape.tree("root.releases.types", List.of("a", "b", "c", "d", "e"));
    Row row = new Row(shape, 1, MILLISECONDS);
    row.setText(0, TSDataType.STRING, "on");
    row.setBlob(1, new byte[] {1, -1});
    row.setLong(2, TSDataType.DATE, LocalDate.of(2024, 2, 29).toEpochDay());
    row.setLong(3, TSDataType.TIMESTAMP, 1_700_000_000_123L);
    row.setDouble(4, TSDataType.DOUBLE, 1.5);
    try (Bundle server = home.startHere();
        ProducerTemplate producer = server.context().createProducerTemplate()) {
      producer.sendBody("direct:store", new Rows(Model.TREE, List.of(row)));
    }

    assertThat(REAL.query("show timeseries root.releases.types.*"))
        .extracting(series -> series.get("DataType"))
        .containsExactlyInAnyOrder("TEXT", "TEXT", "TEXT", "INT64", "DOUBLE");
    assertThat(REAL.query("select a, b, c, d, e from root.releases.types").get(0).values())
        .containsExactly(1L, "on", "0x01ff", "2024-02-29", 1_700_000_000_123L, 1.5);
  }

  /** A tablet does not name the time column. A table with such a name is written with SQL. */
  @Test
  void aTimeColumnOfAnotherNameIsWrittenTo() throws Exception {
    REAL.executeInTables(
        "CREATE DATABASE releases_tables",
        "CREATE TABLE releases_tables.\"cpu-load\" (id STRING TAG, v DOUBLE FIELD)",
        "CREATE TABLE releases_tables.described (name STRING TAG, type STRING TAG, category STRING"
            + " TAG)",
        "INSERT INTO releases_tables.described (time, name, type, category) VALUES (1, 'taken_at',"
            + " 'TIMESTAMP', 'TIME'), (2, 'id', 'STRING', 'TAG'), (3, 'v', 'DOUBLE', 'FIELD')");
    proxy
        .poseAs("2.0.8")
        .answer(call -> call.sql().contains("(\"time\""), 616, "Unknown column: time");
    proxy.rewrite(
        call -> {
          if (call.request() instanceof TSExecuteStatementReq request) {
            request.setStatement(
                call.sql()
                    .replace("DESCRIBE \"cpu-load\"", "SELECT name, type, category FROM described")
                    .replace("(\"taken_at\"", "(time"));
          }
        });
    try (Bundle server = home.startHere();
        Device device = new Device(home.mqttPort())) {
      device.publish("releases_tables/a", "cpu-load,id=a v=1.5");

      soon()
          .untilAsserted(
              () ->
                  assertThat(REAL.queryTables("select id, v from releases_tables.\"cpu-load\""))
                      .containsExactly(Map.of("id", "a", "v", 1.5)));
      assertThat(letters(server)).isEmpty();
    }
  }

  private IoTDBProxy.Rule refuse(String name, TSStatus status) {
    return proxy.answer(call -> call.isInsert() && call.mentions("root.releases." + name), status);
  }

  private static void publish(Device device, String name) throws Exception {
    device.publish(name, Flood.row("root.releases." + name, 1));
  }

  private static void awaitStored(String name) {
    soon().alias(name).until(() -> REAL.countPoints("root.releases." + name, "s") == 1);
  }

  private static ConditionFactory soon() {
    return await().atMost(Duration.ofSeconds(60));
  }

  private static List<DeadLetter> letters(Bundle server) {
    return DeadLetters.of(server.context()).page(Selection.ALL, 0);
  }
}
