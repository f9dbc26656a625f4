package io.iotdbmqtt.testing;

import io.iotdbmqtt.embedded.IoTDBProcess;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.iotdb.isession.ITableSession;
import org.apache.iotdb.isession.SessionDataSet;
import org.apache.iotdb.rpc.IoTDBConnectionException;
import org.apache.iotdb.rpc.StatementExecutionException;
import org.apache.iotdb.session.Session;
import org.apache.iotdb.session.TableSessionBuilder;
import org.apache.tsfile.enums.TSDataType;
import org.apache.tsfile.read.common.Field;
import org.apache.tsfile.read.common.RowRecord;

/**
 * A real IoTDB, and queries that go around the product. Tests use the {@link #shared} one unless
 * they harm it, each under device paths of its own. A new database takes IoTDB a second.
 */
public final class TestIoTDB implements AutoCloseable {
  /** Small buffers, so that many databases fit into the heap. */
  private static final Map<String, String> SMALL =
      Map.of(
          "wal_buffer_size_in_byte", "4194304",
          "data_region_group_extension_policy", "CUSTOM",
          "default_data_region_group_num_per_database", "1",
          "schema_region_consensus_protocol_class",
              "org.apache.iotdb.consensus.simple.SimpleConsensus");

  private static TestIoTDB shared;

  private IoTDBProcess.Plan plan;
  private final int port;
  private IoTDBProcess running;

  /** One of its own, not started yet, with IoTDB's defaults but for the given keys. */
  public TestIoTDB(Map<String, String> properties, String... jvmOptions) {
    port = Ports.free();
    plan =
        new IoTDBProcess.Plan(
            Path.of("target/iotdb"),
            scratch("iotdb"),
            port,
            2L << 30,
            List.of(jvmOptions),
            properties);
  }

  /** Started on first use. It ends with this JVM. */
  public static synchronized TestIoTDB shared() {
    if (shared == null) {
      shared = new TestIoTDB(SMALL, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC").start();
    }
    return shared;
  }

  /** A new folder under target/. */
  public static Path scratch(String name) {
    try {
      Path parent = Files.createDirectories(Path.of("target/scratch").toAbsolutePath());
      return Files.createTempDirectory(parent, name + "-");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Call it before the start. */
  public TestIoTDB heap(long bytes) {
    plan =
        new IoTDBProcess.Plan(
            plan.libraries(), plan.directory(), port, bytes, plan.jvmOptions(), plan.properties());
    return this;
  }

  public TestIoTDB start() {
    running = new IoTDBProcess(plan);
    try {
      running.awaitReady();
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
    return this;
  }

  public void kill() {
    running.process().destroyForcibly().onExit().join();
  }

  public long pid() {
    return running.process().pid();
  }

  public int port() {
    return port;
  }

  /** A key of its configuration, such as an internal port. */
  public String property(String key) {
    Properties properties = new Properties();
    try (InputStream in =
        Files.newInputStream(plan.directory().resolve("conf/iotdb-system.properties"))) {
      properties.load(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return properties.getProperty(key);
  }

  /** The value for {@code iotdb_nodes}. */
  public String node() {
    return "127.0.0.1:" + port;
  }

  public void execute(String... statements) {
    try (Session session = treeSession()) {
      for (String statement : statements) {
        session.executeNonQueryStatement(statement);
      }
    } catch (IoTDBConnectionException | StatementExecutionException e) {
      throw new IllegalStateException(e);
    }
  }

  public void executeInTables(String... statements) {
    try (ITableSession session = tableSession()) {
      for (String statement : statements) {
        session.executeNonQueryStatement(statement);
      }
    } catch (IoTDBConnectionException | StatementExecutionException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Each row by column name, without its nulls. Text is a String, and a time a Long. */
  public List<Map<String, Object>> query(String sql) {
    try (Session session = treeSession()) {
      return rows(session.executeQueryStatement(sql));
    } catch (IoTDBConnectionException | StatementExecutionException e) {
      throw new IllegalStateException(e);
    }
  }

  /** As {@link #query}, in the table model. What does not exist yet has no rows. */
  public List<Map<String, Object>> queryTables(String sql) {
    try (ITableSession session = tableSession()) {
      return rows(session.executeQueryStatement(sql));
    } catch (IoTDBConnectionException | StatementExecutionException e) {
      if (String.valueOf(e.getMessage())
          .matches("(?s).*(not exist|doesn't exist|Unknown data).*")) {
        return List.of();
      }
      throw new IllegalStateException(e);
    }
  }

  /** The number of points in all series that the path pattern matches. */
  public long countPoints(String devices, String measurement) {
    return query("select count(" + measurement + ") from " + devices).stream()
        .flatMap(row -> row.values().stream())
        .mapToLong(count -> (Long) count)
        .sum();
  }

  private Session treeSession() throws IoTDBConnectionException {
    Session session =
        new Session.Builder().host("127.0.0.1").port(port).enableAutoFetch(false).build();
    session.open();
    return session;
  }

  private ITableSession tableSession() throws IoTDBConnectionException {
    return new TableSessionBuilder().nodeUrls(List.of(node())).enableAutoFetch(false).build();
  }

  private static List<Map<String, Object>> rows(SessionDataSet result)
      throws IoTDBConnectionException, StatementExecutionException {
    List<Map<String, Object>> rows = new ArrayList<>();
    List<String> names = result.getColumnNames();
    while (result.hasNext()) {
      RowRecord record = result.next();
      Map<String, Object> row = new LinkedHashMap<>();
      int column = names.size() - record.getFields().size();
      if (column == 1) {
        row.put(names.get(0), record.getTimestamp());
      }
      for (Field field : record.getFields()) {
        String name = names.get(column++);
        TSDataType type = field == null ? null : field.getDataType();
        if (type == TSDataType.TEXT || type == TSDataType.STRING) {
          row.put(name, field.getStringValue());
        } else if (type != null) {
          row.put(name, field.getObjectValue(type));
        }
      }
      rows.add(row);
    }
    return rows;
  }

  @Override
  public void close() {
    if (running != null) {
      kill();
    }
  }
}
