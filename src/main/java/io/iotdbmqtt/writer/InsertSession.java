package io.iotdbmqtt.writer;

import io.iotdbmqtt.iotdb.Connection;
import io.iotdbmqtt.iotdb.ErrorWording;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Inserts on one user's connection, by the call that suits the tablets. */
final class InsertSession {

  private static final Pattern PLAIN_DATABASE = Pattern.compile("root\\.[\\p{L}\\d_]+");

  /** Sends a table's tablet in another session. It returns false if there is none for that. */
  @FunctionalInterface
  interface StandIn {
    boolean insert(Tablet tablet) throws IoTDBException;
  }

  private final Connection connection;
  private final SqlInsert sql;

  /** A session of any user but root lasts a few seconds, which bounds it. */
  private final Set<String> writableTables = new HashSet<>();

  private boolean tabletsRefused;
  private @Nullable String database;

  InsertSession(Connection connection) {
    this.connection = connection;
    sql = new SqlInsert(connection);
  }

  /** The tablets have the same options. In the table model there is just one. */
  void insert(List<Tablet> tablets, StandIn standIn) throws IoTDBException {
    Tablet first = tablets.get(0);
    if (connection.precision() != first.precision) {
      throw new IoTDBException(Kind.CONNECTION, "IoTDB's timestamp_precision has changed");
    }
    if (first.shape.model() == Model.TABLE) {
      insertIntoDatabase(first, standIn);
      return;
    }
    try {
      insertIntoTree(tablets);
    } catch (IoTDBException e) {
      if (e.kind() != Kind.NO_DATABASE || tablets.size() > 1 || !createTreeDatabase(first)) {
        throw e;
      }
      insertIntoTree(tablets);
    }
  }

  void close() {
    connection.close();
  }

  private void insertIntoTree(List<Tablet> tablets) throws IoTDBException {
    if (InsertRequests.suitRecords(tablets)) {
      connection.insert(InsertRequests.records(tablets));
    } else {
      connection.insert(InsertRequests.tablets(tablets));
    }
  }

  /** IoTDB does that itself, unless it is told not to or a table-model database has the name. */
  private boolean createTreeDatabase(Tablet tablet) throws IoTDBException {
    String path = FlushStatement.areaOf(tablet.shape);
    if (!PLAIN_DATABASE.matcher(path).matches()) {
      return false;
    }
    try {
      connection.execute("CREATE DATABASE " + path);
    } catch (IoTDBException e) {
      // Another writer may have been quicker.
      if (e.kind() != Kind.SCHEMA) {
        throw e;
      }
    }
    return true;
  }

  private void insertIntoDatabase(Tablet tablet, StandIn standIn) throws IoTDBException {
    if (tablet.shape.database().equals(database)) {
      try {
        insertIntoTable(tablet, standIn);
        return;
      } catch (IoTDBException e) {
        if (e.isPassing() || !ErrorWording.isAboutDatabase(e)) {
          throw e;
        }
      }
    }
    database = null;
    useOrCreate(tablet.shape.database());
    database = tablet.shape.database();
    insertIntoTable(tablet, standIn);
  }

  /**
   * IoTDB 2.0.1 refuses every user's tablets but root's, although it has no privileges for tables
   * and takes the same rows from the same user as SQL. There, the stand-in writes nothing that the
   * user could not have. To be sure of that, one row of each table first goes as the user's own
   * SQL.
   */
  private void insertIntoTable(Tablet tablet, StandIn standIn) throws IoTDBException {
    boolean takesTablets = !SqlInsert.isNeededFor(tablet.shape.target(), connection.release());
    if (takesTablets && !tabletsRefused) {
      try {
        connection.insert(InsertRequests.table(tablet));
        return;
      } catch (IoTDBException e) {
        if (!ErrorWording.asksForTreePrivilege(e)) {
          throw e;
        }
      }
      tabletsRefused = true;
    }
    if (takesTablets && !connection.release().checksTablePrivileges()) {
      if (!writableTables.contains(tablet.shape.toString())) {
        sql.run(tablet.lastRowAlone());
        writableTables.add(tablet.shape.toString());
      }
      if (standIn.insert(tablet)) {
        return;
      }
    }
    sql.run(tablet);
  }

  /** For another user's tablet. */
  void insertAsStandIn(Tablet tablet) throws IoTDBException {
    if (!tablet.shape.database().equals(database)) {
      database = null;
      connection.use(tablet.shape.database());
      database = tablet.shape.database();
    }
    connection.insert(InsertRequests.table(tablet));
  }

  private void useOrCreate(String name) throws IoTDBException {
    try {
      connection.use(name);
    } catch (IoTDBException missing) {
      if (missing.isPassing()) {
        throw missing;
      }
      try {
        connection.execute("CREATE DATABASE IF NOT EXISTS " + Connection.quoted(name));
        connection.use(name);
      } catch (IoTDBException e) {
        if (e.isPassing() || e.kind() == Kind.UNCLEAR) {
          throw e;
        }
        throw new IoTDBException(
            Kind.NO_DATABASE, "The database cannot be created: " + e.getMessage());
      }
    }
  }
}
