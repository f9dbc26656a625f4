package io.iotdbmqtt.iotdb;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.TimestampPrecision;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The IoTDB of {@code iotdb_nodes}: its state, and connections to it. Only the listed addresses are
 * used, never those that IoTDB advertises. Any thread may call it.
 */
@API(status = API.Status.INTERNAL)
public final class IoTDB implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(IoTDB.class);
  private static final byte[] PRECISION = "precision".getBytes(UTF_8);
  private static final Duration QUERY_TIMEOUT = Duration.ofSeconds(10);
  private static final Set<String> ADMINISTRATION = Set.of("MANAGE_USER", "SECURITY");
  private static final int MAX_PRIVILEGES = 10_000;

  /**
   * How IoTDB is, as of the last heartbeat.
   *
   * @param up whether any node answers
   * @param node the one that new connections go to
   * @param problem what is wrong, which may be set while another node is up
   */
  @API(status = API.Status.INTERNAL)
  public record State(boolean up, String node, @Nullable String problem) {}

  /** A query's answer. Times are Longs in IoTDB's precision. */
  @API(status = API.Status.INTERNAL)
  public record Result(List<String> columns, List<List<@Nullable Object>> rows) {}

  private final Store store;
  private final Table remembered;
  private final Credentials own;
  private final ZoneId zone;
  private final List<NodeHeartbeat> nodes;
  private final AtomicLong epoch = new AtomicLong();
  private final LockoutGuard guard =
      new LockoutGuard(() -> lastKnownRelease().locksUsersOut(), InstantSource.system());
  private final TimestampPrecision precision;
  private volatile ServerRelease release = ServerRelease.UNKNOWN;
  private volatile Instant lastLoss = Instant.MIN;

  /** A wrong {@code iotdb_password} is not sent again for each batch. */
  private final Backoff ownRetries = new Backoff(Duration.ofSeconds(5), Duration.ofMinutes(2));

  private volatile @Nullable IoTDBException ownRefusal;
  private volatile Instant ownRetryAt = Instant.MIN;

  IoTDB(Settings settings, Store store, Diagnostics diagnostics, TimestampPrecision precision) {
    this.precision = precision;
    RpcOptions options = RpcOptions.of(settings);
    this.store = store;
    remembered = store.table("iotdb");
    own = Credentials.of(settings);
    guard.expect(own);
    zone = settings.get(FormatSettings.TIME_ZONE);
    precision.set(storedPrecision(store));
    NodeHeartbeat.Listener changes = new NodeChanges(diagnostics);
    nodes =
        settings.get(IoTDBSettings.NODES).stream()
            .distinct()
            .map(address -> new NodeHeartbeat(address, options, changes))
            .toList();
    if (nodes.isEmpty()) {
      LOG.warn("{}.", Connection.noNodes().getMessage());
    }
  }

  public static IoTDB of(CamelContext context) {
    return Parts.get(
        context,
        IoTDB.class,
        () ->
            new IoTDB(
                Settings.of(context),
                Store.of(context),
                Diagnostics.of(context),
                TimestampPrecision.of(context)));
  }

  /** As {@link #lastKnownPrecision}, for a home whose server is stopped. */
  public static TimeUnit storedPrecision(Store store) {
    return store
        .table("iotdb")
        .get(PRECISION)
        .map(name -> TimeUnit.valueOf(new String(name, UTF_8)))
        .orElse(TimeUnit.MILLISECONDS);
  }

  /** The unit of IoTDB's times: milliseconds until it has answered once in this home. */
  public TimeUnit lastKnownPrecision() {
    return precision.get();
  }

  /** That of the node that was last found, or {@link ServerRelease#UNKNOWN} until one is. */
  public ServerRelease lastKnownRelease() {
    return release;
  }

  public State state() {
    if (nodes.isEmpty()) {
      return new State(false, "", Connection.noNodes().getMessage());
    }
    NodeHeartbeat first = byPreference().get(0);
    IoTDBException refusal = ownRefusal;
    return new State(
        first.problem() == null,
        first.address().toString(),
        nodes.stream()
            .map(NodeHeartbeat::problem)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(refusal == null ? null : refusal.getMessage()));
  }

  /**
   * Runs a query as {@code iotdb_user}, and blocks for some seconds at most.
   *
   * @param database null for the tree model
   */
  public Result query(String sql, @Nullable String database, int maxRows) throws IoTDBException {
    try (Connection connection = open(database == null ? Model.TREE : Model.TABLE)) {
      connection.waitAtMost(QUERY_TIMEOUT);
      if (database != null) {
        connection.use(database);
      }
      Cursor cursor = connection.execute(sql);
      return new Result(cursor.columns(), cursor.take(maxRows));
    }
  }

  /** The name of a table's time column. It blocks as {@link #query} does. */
  public String timeColumn(String database, String table) throws IoTDBException {
    try (Connection connection = open(Model.TABLE)) {
      connection.use(database);
      return connection.timeColumn(table);
    }
  }

  /** Whether the login works and its user may manage users. It blocks, and throws in an outage. */
  public boolean isAdministrator(String user, String password) throws IoTDBException {
    try (Connection connection = open(new Credentials(user, password), Model.TREE)) {
      Cursor privileges =
          connection.execute("LIST PRIVILEGES OF USER `" + user.replace("`", "``") + "`");
      int column =
          privileges.columns().stream().map("privileges"::equalsIgnoreCase).toList().indexOf(true);
      return column >= 0
          && privileges.take(MAX_PRIVILEGES).stream()
              .anyMatch(row -> ADMINISTRATION.contains(String.valueOf(row.get(column))));
    } catch (IoTDBException e) {
      if (e.kind() == Kind.LOGIN || e.kind() == Kind.PRIVILEGE) {
        return false;
      }
      throw e;
    }
  }

  /** A number that changes whenever a node is lost or found, and so with every restart. */
  public long epoch() {
    return epoch.get();
  }

  /** As {@link #epoch}, after asking each node that was up whether it is still the same. */
  public long confirmedEpoch() {
    nodes.stream().filter(NodeHeartbeat::isHeld).forEach(NodeHeartbeat::check);
    return epoch();
  }

  public boolean lostNodeWithin(Duration time) {
    return lastLoss.isAfter(Instant.now().minus(time));
  }

  public int nodeCount() {
    return nodes.size();
  }

  /** Waits a few seconds at most until each node has been tried once. */
  public void awaitFirstTry() throws InterruptedException {
    for (NodeHeartbeat node : nodes) {
      node.awaitFirstTry();
    }
  }

  /** A session of {@code iotdb_user}. */
  public Connection open(Model model) throws IoTDBException {
    IoTDBException refusal = knownOwnFailure();
    if (refusal != null) {
      throw refusal;
    }
    try {
      Connection connection = open(own, model);
      ownRefusal = null;
      return connection;
    } catch (IoTDBException e) {
      throw e.kind() == Kind.LOGIN ? noteOwnRefusal(e) : e;
    }
  }

  Connection open(Credentials credentials, Model model) throws IoTDBException {
    return guard.open(credentials, login -> openOnAnyNode(login, model));
  }

  /** Names a login that worked earlier, so that other passwords of its user need not be sent. */
  void expect(Credentials credentials) {
    guard.expect(credentials);
  }

  /** Why the login is not worth trying just now; null if it is. It never blocks. */
  @Nullable IoTDBException knownFailure(Credentials credentials) {
    return guard.knownFailure(credentials);
  }

  /** As {@link #knownFailure}, for {@code iotdb_user}. */
  @Nullable IoTDBException knownOwnFailure() {
    IoTDBException refusal = ownRefusal;
    IoTDBException known = guard.knownFailure(own);
    if (known != null && known.isLockout()) {
      return known;
    }
    return known != null || Instant.now().isBefore(ownRetryAt) ? refusal : null;
  }

  private Connection openOnAnyNode(Credentials credentials, Model model) throws IoTDBException {
    IoTDBException failure = Connection.noNodes();
    for (NodeHeartbeat node : byPreference()) {
      try {
        return logIn(node.connect(), credentials, model);
      } catch (IoTDBException e) {
        if (e.isLockout()) {
          throw e.as(Kind.RETRY, lockedOut(credentials.user()));
        }
        if (e.kind() == Kind.LOGIN || e.kind() == Kind.NO_DATABASE) {
          throw e;
        }
        failure = e.kind() == Kind.CONNECTION ? e : e.as(Kind.RETRY, e.getMessage());
      }
    }
    throw failure;
  }

  private Connection logIn(Connection connection, Credentials credentials, Model model)
      throws IoTDBException {
    try {
      connection.logIn(credentials, model, zone);
      return connection;
    } catch (IoTDBException e) {
      connection.close();
      throw e;
    }
  }

  private static String lockedOut(String user) {
    return "IoTDB has locked out "
        + Text.printable(user)
        + " after failed logins. Wait until the lock ends, or unlock the user in IoTDB";
  }

  boolean isKnownToBeDown() {
    return nodes.stream().allMatch(node -> node.wasTried() && node.problem() != null);
  }

  String ownUser() {
    return own.user();
  }

  private synchronized IoTDBException noteOwnRefusal(IoTDBException answer) {
    IoTDBException refusal =
        answer.as(
            Kind.LOGIN,
            "IoTDB refuses the login of %s: %s. Mend iotdb_user or iotdb_password"
                .formatted(own.user(), Text.printable(answer.getMessage())));
    if (ownRefusal == null) {
      ownRetries.reset();
      LOG.error("{}.", refusal.getMessage());
    }
    ownRetryAt = Instant.now().plusMillis(ownRetries.nextMillis());
    ownRefusal = refusal;
    return refusal;
  }

  private List<NodeHeartbeat> byPreference() {
    List<NodeHeartbeat> up = new ArrayList<>();
    List<NodeHeartbeat> down = new ArrayList<>();
    nodes.forEach(node -> (node.problem() == null ? up : down).add(node));
    up.addAll(down);
    return up;
  }

  @Override
  public void close() {
    nodes.forEach(NodeHeartbeat::close);
  }

  private final class NodeChanges implements NodeHeartbeat.Listener {
    private final Diagnostics diagnostics;

    NodeChanges(Diagnostics diagnostics) {
      this.diagnostics = diagnostics;
    }

    @Override
    public void misconfigured(HostAndPort address, IoTDBException.@Nullable SetupFault fault) {
      String key = "iotdb.setup." + address;
      if (fault == null) {
        diagnostics.clear(key);
      } else {
        // Only a warning, since another node may work. The state says when none does.
        diagnostics.report(
            key, Diagnostic.warning("iotdb", fault.problem() + ".", fault.remedy() + ".", null));
      }
    }

    @Override
    public void gained(ServerRelease foundRelease, TimeUnit found) {
      release = foundRelease;
      epoch.incrementAndGet();
      if (found != precision.get()) {
        precision.set(found);
        try {
          store.write(new Changes().put(remembered, PRECISION, found.name().getBytes(UTF_8)));
        } catch (StoreException e) {
          LOG.debug("The next start will have to ask IoTDB for its precision", e);
        }
      }
    }

    @Override
    public void lost() {
      lastLoss = Instant.now();
      epoch.incrementAndGet();
    }
  }
}
