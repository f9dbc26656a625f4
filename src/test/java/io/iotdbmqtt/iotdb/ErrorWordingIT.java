package io.iotdbmqtt.iotdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.apache.iotdb.service.rpc.thrift.TSInsertTabletReq;
import org.apache.tsfile.enums.TSDataType;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** Has a real IoTDB give each answer that {@link ErrorWording} reads. */
class ErrorWordingIT {
  private static final TestIoTDB IOTDB = TestIoTDB.shared();

  private static Connection open(Model model, String user, String password) throws IoTDBException {
    return Connection.toAny(
        Settings.of(
            Map.of("iotdb_nodes", IOTDB.node(), "iotdb_user", user, "iotdb_password", password)),
        model);
  }

  private static IoTDBException refusalOf(ThrowingCallable call) {
    return catchThrowableOfType(IoTDBException.class, call);
  }

  /** One DOUBLE. */
  private static TSInsertTabletReq tablet(String target, String field) {
    return new TSInsertTabletReq()
        .setPrefixPath(target)
        .setMeasurements(List.of(field))
        .setTypes(List.of((int) TSDataType.DOUBLE.serialize()))
        .setTimestamps(ByteBuffer.allocate(Long.BYTES))
        .setValues(ByteBuffer.allocate(Double.BYTES))
        .setSize(1);
  }

  private static TSInsertTabletReq tableTablet(String table, String field) {
    return tablet(table, field).setWriteToTable(true).setColumnCategories(List.of((byte) 1));
  }

  @Test
  void theTreeModel() throws IoTDBException {
    try (Connection tree = open(Model.TREE, "root", "root")) {
      tree.execute("CREATE TIMESERIES root.words.d.`a b` BOOLEAN");
      String mismatch = refusalOf(() -> tree.insert(tablet("root.words.d", "`a b`"))).getMessage();
      assertThat(ErrorWording.existingType(mismatch, Model.TREE, "`a b`"))
          .isEqualTo(TSDataType.BOOLEAN);
      assertThat(ErrorWording.existingType(mismatch, Model.TREE, "b")).isNull();

      IoTDBException device = refusalOf(() -> tree.insert(tablet("root.words.a b", "s")));
      IoTDBException measurement = refusalOf(() -> tree.insert(tablet("root.words.d", "a b")));
      assertThat(ErrorWording.isIllegalDevice(device, "root.words.a b")).isTrue();
      assertThat(ErrorWording.isIllegalDevice(measurement, "root.words.d")).isFalse();

      IoTDBException twice =
          refusalOf(() -> tree.execute("CREATE TIMESERIES root.words.d.`a b` BOOLEAN"));
      assertThat(ErrorWording.alreadyExists(twice)).isTrue();
      assertThat(ErrorWording.alreadyExists(device)).isFalse();

      IoTDBException aligned =
          refusalOf(() -> tree.execute("CREATE ALIGNED TIMESERIES root.words.d(t INT32)"));
      assertThat(aligned.kind()).isEqualTo(Kind.ALIGNMENT);
      assertThat(ErrorWording.isOtherAlignment(aligned.getMessage())).isTrue();
    }
  }

  @Test
  void theTableModel() throws IoTDBException {
    IOTDB.execute("CREATE USER words 'words-word'");
    try (Connection table = open(Model.TABLE, "root", "root");
        Connection user = open(Model.TABLE, "words", "words-word");
        Connection tree = open(Model.TREE, "root", "root")) {
      table.execute("CREATE DATABASE words2");
      table.use("words2");
      table.execute("CREATE TABLE t (id STRING TAG, v BOOLEAN FIELD)");
      IoTDBException type = refusalOf(() -> table.insert(tableTablet("t", "v")));
      assertThat(ErrorWording.existingType(type.getMessage(), Model.TABLE, "v"))
          .isEqualTo(TSDataType.BOOLEAN);
      assertThat(type).hasMessageContaining(ErrorWording.columnMismatch("v", "DOUBLE", "BOOLEAN"));
      assertThat(ErrorWording.isAboutDatabase(type)).isFalse();
      assertThat(ErrorWording.isAboutColumn(refusalOf(() -> table.insert(tableTablet("t", "id")))))
          .isTrue();

      user.use("words2");
      assertThat(
              ErrorWording.asksForTreePrivilege(
                  refusalOf(() -> user.insert(tableTablet("t", "w")))))
          .isTrue();

      assertThat(refusalOf(() -> tree.insert(tablet("root.words2.d", "s"))).kind())
          .isEqualTo(Kind.NO_DATABASE);

      IOTDB.executeInTables("DROP DATABASE words2");
      assertThat(ErrorWording.isAboutDatabase(refusalOf(() -> table.insert(tableTablet("t", "w")))))
          .isTrue();
    }
  }
}
