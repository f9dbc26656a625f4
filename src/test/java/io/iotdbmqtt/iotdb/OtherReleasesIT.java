package io.iotdbmqtt.iotdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.testing.IoTDBProxy;
import io.iotdbmqtt.testing.TestIoTDB;
import org.apache.iotdb.service.rpc.thrift.ServerProperties;
import org.apache.iotdb.service.rpc.thrift.TSExecuteStatementReq;
import org.apache.tsfile.enums.TSDataType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OtherReleasesIT {
  private final TestIoTDB real = TestIoTDB.shared();
  private final IoTDBProxy proxy = new IoTDBProxy(real);

  @AfterEach
  void closeProxy() {
    proxy.close();
  }

  @ParameterizedTest
  @CsvSource({
    "1.3.2, false, false, false",
    "1.3.3.6, true, false, false",
    "2.0.1-beta, true, true, false",
    "2.0.10, true, true, true",
    "UNKNOWN, true, true, true"
  })
  void theVersionTellsWhatAServerCanDo(
      String version, boolean blobs, boolean tables, boolean tablePrivileges) {
    ServerRelease release = new ServerRelease(version);
    assertThat(release.hasType(TSDataType.BLOB)).isEqualTo(blobs);
    assertThat(release.hasTableModel()).isEqualTo(tables);
    assertThat(release.checksTablePrivileges()).isEqualTo(tablePrivileges);
  }

  @Test
  void aTimeColumnIsFoundByItsCategory() throws Exception {
    real.executeInTables(
        "CREATE DATABASE renamed",
        "CREATE TABLE renamed.described (name STRING TAG, type STRING TAG, category STRING TAG)",
        "INSERT INTO renamed.described (time, name, type, category)"
            + " VALUES (1, 'time', 'INT64', 'FIELD'), (2, 'taken_at', 'TIMESTAMP', 'TIME')");
    proxy
        .poseAs("2.0.8")
        .rewrite(
            call -> {
              if (call.sql().equals("DESCRIBE \"t\"")) {
                ((TSExecuteStatementReq) call.request())
                    .setStatement("SELECT name, type, category FROM described");
              }
            });
    try (Connected here = new Connected(proxy.node())) {
      assertThat(here.iotdb.timeColumn("renamed", "t")).isEqualTo("taken_at");
      assertThat(here.iotdb.timeColumn("renamed", "described")).isEqualTo("time");
    }
  }

  @Test
  void aRequestPastTheServersFrameSizeIsRefusedAndTheConnectionLives() throws Exception {
    proxy.change(
        (call, answer) -> {
          if (answer instanceof ServerProperties properties) {
            properties.setThriftMaxFrameSize(1000);
          }
        });
    try (Connected here = new Connected(proxy.node());
        Connection connection = here.iotdb.open(Model.TREE)) {
      IoTDBException refusal =
          catchThrowableOfType(
              IoTDBException.class, () -> connection.execute("SHOW VERSION" + " ".repeat(1000)));
      assertThat(refusal).hasMessageContaining("dn_thrift_max_frame_size");
      assertThat(refusal.kind()).isEqualTo(Kind.CONTENT);
      assertThat(connection.execute("SHOW VERSION").take(2)).hasSize(1);
    }
  }
}
