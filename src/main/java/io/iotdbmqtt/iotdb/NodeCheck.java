package io.iotdbmqtt.iotdb;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Asks one node for all that iotdb-mqtt will need of it, and changes nothing there. */
@API(status = API.Status.INTERNAL)
public final class NodeCheck {
  private static final int MAX_NODES = 1000;

  /**
   * One answer.
   *
   * @param remedy null if all is well
   */
  @API(status = API.Status.INTERNAL)
  public record Finding(String subject, String result, @Nullable String remedy) {
    public static Finding good(String subject, String result) {
      return new Finding(subject, result, null);
    }
  }

  private final Settings settings;
  private final List<Finding> findings = new ArrayList<>();

  private NodeCheck(Settings settings) {
    this.settings = settings;
  }

  /** It ends at the first failure that the later questions depend on. */
  public static List<Finding> run(Settings settings, HostAndPort node) {
    NodeCheck check = new NodeCheck(settings);
    try (Connection connection = new Connection(node, RpcOptions.of(settings), ended -> {})) {
      if (check.connects(connection) && check.logsIn(connection)) {
        check.checkFlush(connection);
        check.checkNodeCount(connection);
      }
    }
    return check.findings;
  }

  private boolean connects(Connection connection) {
    try {
      connection.connect(false);
    } catch (IoTDBException e) {
      IoTDBException.SetupFault fault = e.setupFault();
      return fault == null
          ? fail("reachable", e.getMessage(), "Start IoTDB, or check iotdb_nodes and the firewall")
          : fail("reachable", fault.problem(), fault.remedy());
    }
    pass("reachable", "yes");
    pass(
        "TLS",
        settings.get(IoTDBSettings.TLS)
            ? "on, with a trusted certificate for this host"
            : "off, so passwords cross this connection in clear");
    pass("compression", settings.get(IoTDBSettings.RPC_COMPRESSION) ? "on" : "off");
    pass("version", describe(connection.release()));
    pass("time precision", nameOf(connection.precision()));
    if (connection.isReadOnly()) {
      fail("writes", "The node is read-only", "Free its disk, then run SET SYSTEM TO RUNNING");
    }
    return true;
  }

  private boolean logsIn(Connection connection) {
    Credentials own = Credentials.of(settings);
    try {
      connection.logIn(own, Model.TREE, settings.get(FormatSettings.TIME_ZONE));
      pass("login", own.user());
      return true;
    } catch (IoTDBException e) {
      String remedy = e.kind() == Kind.LOGIN ? "Mend iotdb_user or iotdb_password" : "Try again";
      return fail(
          "login",
          own.user() + " is refused: " + e.getMessage(),
          e.isLockout() ? "Wait until the lock ends, or unlock the user in IoTDB" : remedy);
    }
  }

  /** IoTDB checks the privilege first, so a database that does not exist tells as much. */
  private void checkFlush(Connection connection) {
    try {
      connection.execute("FLUSH root.check_" + UUID.randomUUID().toString().replace("-", ""));
    } catch (IoTDBException e) {
      if (e.kind() == Kind.PRIVILEGE && !settings.get(IoTDBSettings.REDO_LOG)) {
        pass("FLUSH", "not allowed, and not needed with redo_log=false");
        return;
      }
      if (e.kind() != Kind.NO_DATABASE) {
        fail(
            "FLUSH",
            e.getMessage(),
            e.kind() == Kind.PRIVILEGE
                ? "Set iotdb_user to root, or to a user with the privilege SYSTEM where IoTDB has it"
                : "See IoTDB's log");
        return;
      }
    }
    pass("FLUSH", "allowed");
  }

  private void checkNodeCount(Connection connection) {
    long listed = settings.get(IoTDBSettings.NODES).stream().distinct().count();
    dataNodes(connection)
        .filter(count -> count > listed)
        .ifPresent(
            count ->
                fail(
                    "data nodes",
                    "IoTDB has %s, and iotdb_nodes lists %s".formatted(count, listed),
                    "List them all, or the rows that another loses in a crash are not written"
                        + " again"));
  }

  /** Empty if the user may not ask, in which case FLUSH has failed already. */
  private static Optional<Integer> dataNodes(Connection connection) {
    try {
      return Optional.of(connection.execute("SHOW DATANODES").take(MAX_NODES).size());
    } catch (IoTDBException e) {
      return Optional.empty();
    }
  }

  private static String describe(ServerRelease release) {
    return release
        + (release.hasTableModel() ? "" : ", with no table model")
        + (release.hasType(TSDataType.STRING) ? "" : " and no STRING, BLOB, DATE or TIMESTAMP");
  }

  private static String nameOf(TimeUnit precision) {
    return switch (precision) {
      case NANOSECONDS -> "ns";
      case MICROSECONDS -> "us";
      default -> "ms";
    };
  }

  private void pass(String subject, String result) {
    findings.add(Finding.good(subject, result));
  }

  private boolean fail(String subject, String problem, String remedy) {
    findings.add(new Finding(subject, Text.printable(problem, 1000) + ".", remedy + "."));
    return false;
  }
}
