package io.iotdbmqtt.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.IoTDBProxy;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.apache.iotdb.service.rpc.thrift.TSExecuteStatementResp;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class QueryCommandIT {
  private static final TestIoTDB IOTDB = TestIoTDB.shared();
  private static final String SELECT = "select n, t from root.qc.d";

  private final TestHome home = new TestHome(IOTDB).set("time_zone", "+01:00");

  @BeforeAll
  static void insert() {
    IOTDB.execute(
        "insert into root.qc.d(time, n, t) values (1000, -1.5, '=1+1')",
        "insert into root.qc.d(time, t) values (2000, '温,\"\u001b')");
  }

  private static String run(TestHome home, int exitCode, String... words) {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    String[] arguments = home.arguments(words).toArray(String[]::new);
    assertThat(Main.commandLine().setOut(out).setErr(out).execute(arguments))
        .as(text::toString)
        .isEqualTo(exitCode);
    return text.toString();
  }

  @Test
  void printsATableAndLeavesTheHomeAlone() {
    assertThat(run(home, 0, "query", SELECT + ";"))
        .isEqualTo(
            """
            Time                           root.qc.d.n  root.qc.d.t
            -----------------------------  -----------  -----------
            1970-01-01T01:00:01.000+01:00  -1.5         =1+1
            1970-01-01T01:00:02.000+01:00               温,"\\u001b
            2 rows
            """);
    assertThat(home.path()).isEmptyDirectory();
  }

  @Test
  void printsJsonLines() {
    assertThat(run(home, 0, "query", SELECT, "--json"))
        .isEqualTo(
            """
            {"Time":1000,"root.qc.d.n":-1.5,"root.qc.d.t":"=1+1"}
            {"Time":2000,"root.qc.d.n":null,"root.qc.d.t":"温,\\"\\u001B"}
            """);
  }

  @Test
  void printsCsvWhoseTextStaysText() {
    assertThat(run(home, 0, "query", SELECT, "--csv"))
        .isEqualTo("Time,root.qc.d.n,root.qc.d.t\n1000,-1.5,'=1+1\n2000,,\"温,\"\"\\u001b\"\n");
  }

  @Test
  void noControlCharacterReachesATerminalAndLinesStayLines() {
    IOTDB.execute(
        "insert into root.qc.e(time, t) values (1, 'a\r\nb\tc\rd\u009b\u007f\u202e😀$1')");
    assertThat(run(home, 0, "query", "select t from root.qc.e", "--csv"))
        .endsWith("1,\"a\r\nb\tc\\u000dd\\u009b\\u007f\\u202e😀$1\"\n");
    assertThat(run(home, 0, "query", "select t from root.qc.e", "--json"))
        .endsWith(":\"a\\r\\nb\\tc\\rd\\u009b\\u007F\\u202e😀$1\"}\n");
  }

  /** 1.3.x gives the columns' places by name only, and sends a repeated column once. */
  @Test
  void valuesStandUnderTheirColumnsOnOlderReleases() {
    try (IoTDBProxy old = new IoTDBProxy(IOTDB).poseAs("1.3.3")) {
      old.change(
          (call, answer) -> {
            if (answer instanceof TSExecuteStatementResp result) {
              result.unsetColumnIndex2TsBlockColumnIndexList();
            }
          });
      home.set("iotdb_nodes", old.node());
      assertThat(run(home, 0, "query", "select t, n, t from root.qc.d limit 1", "--csv"))
          .isEqualTo("Time,root.qc.d.t,root.qc.d.n,root.qc.d.t\n1000,'=1+1,-1.5,'=1+1\n");
      assertThat(run(home, 0, "query", "show version")).contains("2.0.1");
      assertThat(run(home, 1, "query", "show tables", "--database", "any"))
          .contains("IoTDB 1.3.3 has no table model");
    }
  }

  @Test
  void runsAnyStatementInTheTableModel() {
    assertThat(run(home, 0, "query", "create database qc2", "--database", "qc2"))
        .isEqualTo("Done.\n");
    run(home, 0, "query", "create table t (id string tag, v int32 field)", "--database=qc2");
    run(home, 0, "query", "insert into t (time, id, v) values (5, 'a', 7)", "--database=qc2");
    assertThat(run(home, 0, "query", "select * from t", "--database", "qc2", "--json"))
        .isEqualTo("{\"time\":5,\"id\":\"a\",\"v\":7}\n");
    assertThat(run(home, 1, "query", "select * from t", "--database", "missing"))
        .contains("missing");
  }

  @Test
  void aFailureIsOneLineThatSaysWhatToDo() {
    assertThat(run(home, 1, "query", "select * from t")).hasLineCount(1).contains("--database");
    assertThat(run(home.set("iotdb_password", "wrong"), 1, "query", SELECT))
        .hasLineCount(1)
        .contains("iotdb_password");
    assertThat(run(new TestHome(), 1, "query", SELECT)).hasLineCount(1).contains("iotdb-mqtt run");
  }
}
