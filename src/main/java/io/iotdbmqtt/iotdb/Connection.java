package io.iotdbmqtt.iotdb;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.iotdb.isession.SessionDataSet;
import org.apache.iotdb.service.rpc.thrift.IClientRPCService;
import org.apache.iotdb.service.rpc.thrift.TSExecuteStatementReq;
import org.apache.iotdb.service.rpc.thrift.TSExecuteStatementResp;
import org.apache.iotdb.service.rpc.thrift.TSInsertRecordsReq;
import org.apache.iotdb.service.rpc.thrift.TSInsertTabletReq;
import org.apache.iotdb.service.rpc.thrift.TSInsertTabletsReq;
import org.apache.iotdb.service.rpc.thrift.TSOpenSessionReq;
import org.apache.iotdb.service.rpc.thrift.TSOpenSessionResp;
import org.apache.iotdb.service.rpc.thrift.TSProtocolVersion;
import org.apache.thrift.TApplicationException;
import org.apache.thrift.TException;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One socket to one node, on the Thrift client beneath iotdb-session. {@code Session} itself
 * reconnects in silence, which would hide a restart of IoTDB, and it drops the codes of a batch's
 * answers. Once a connection has failed it stays closed. One thread calls; any may close.
 */
@API(status = API.Status.INTERNAL)
public final class Connection implements AutoCloseable {
  private static final Duration HANDSHAKE_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration LOGIN_TIMEOUT = Duration.ofSeconds(10);
  private static final int FETCH_ROWS = 5_000;
  private static final int MAX_COLUMNS = 100_000;

  private final HostAndPort node;
  private final RpcOptions options;
  private final Consumer<Connection> onClose;
  private volatile RpcSocket socket;
  private volatile boolean closed;
  private RpcSocket.@Nullable Server server;
  private Duration timeout = LOGIN_TIMEOUT;
  private ZoneId zone = ZoneId.systemDefault();
  private TimeUnit precision = TimeUnit.MILLISECONDS;
  private ServerRelease release = ServerRelease.UNKNOWN;
  private long session;
  private long statement;

  @FunctionalInterface
  private interface Call<T> {
    T on(IClientRPCService.Client client) throws TException;
  }

  Connection(HostAndPort node, RpcOptions options, Consumer<Connection> onClose) {
    this.node = node;
    this.options = options;
    this.onClose = onClose;
    socket = new RpcSocket(node);
  }

  /**
   * A session of {@code iotdb_user} on the first node that answers, for a command that runs with no
   * {@link IoTDB}.
   */
  public static Connection toAny(Settings settings, Model model) throws IoTDBException {
    return toAny(
        settings.get(IoTDBSettings.NODES),
        RpcOptions.of(settings),
        Credentials.of(settings),
        model,
        settings.get(FormatSettings.TIME_ZONE));
  }

  /**
   * @deprecated It knows neither TLS nor compression. Use {@link #toAny(Settings, Model)}.
   */
  @Deprecated
  @API(status = API.Status.DEPRECATED)
  public static Connection toAny(
      List<HostAndPort> nodes, Credentials credentials, Model model, ZoneId zone)
      throws IoTDBException {
    return toAny(nodes, RpcOptions.PLAIN, credentials, model, zone);
  }

  private static Connection toAny(
      List<HostAndPort> nodes,
      RpcOptions options,
      Credentials credentials,
      Model model,
      ZoneId zone)
      throws IoTDBException {
    IoTDBException failure = noNodes();
    for (HostAndPort node : nodes) {
      Connection connection = new Connection(node, options, ended -> {});
      try {
        connection.connect(false);
        connection.logIn(credentials, model, zone);
        return connection;
      } catch (IoTDBException e) {
        connection.close();
        if (e.kind() == Kind.LOGIN || e.kind() == Kind.NO_DATABASE) {
          throw e;
        }
        failure = failure.isSetupFault() ? failure : e;
      }
    }
    throw failure;
  }

  static IoTDBException noNodes() {
    return new IoTDBException(Kind.CONNECTION, "No IoTDB is named. Set iotdb_nodes to host:port");
  }

  /**
   * Connects, and learns the server's release and precision.
   *
   * @param settingsProven whether another connection to the node works just now
   */
  void connect(boolean settingsProven) throws IoTDBException {
    Handshake handshake = new Handshake(node, options, this::replaceSocket);
    try {
      server =
          settingsProven ? handshake.repeat(LOGIN_TIMEOUT) : handshake.first(HANDSHAKE_TIMEOUT);
    } catch (IoTDBException e) {
      close();
      throw e;
    }
    release = new ServerRelease(Text.printable(server.properties().getVersion()));
    precision = unit(server.properties().getTimestampPrecision());
  }

  private RpcSocket replaceSocket() {
    socket.close();
    RpcSocket next = new RpcSocket(node);
    socket = next;
    if (closed) {
      next.close();
    }
    return next;
  }

  void logIn(Credentials credentials, Model model, ZoneId zone) throws IoTDBException {
    if (model == Model.TABLE && !release.hasTableModel()) {
      throw new IoTDBException(
          Kind.NO_DATABASE,
          "IoTDB "
              + release
              + " has no table model, which came with 2.0. Use the tree model, or upgrade IoTDB");
    }
    TSOpenSessionReq request =
        new TSOpenSessionReq(
            TSProtocolVersion.IOTDB_SERVICE_PROTOCOL_V3, zone.getId(), credentials.user());
    request.setPassword(credentials.password());
    request.putToConfiguration("version", "V_1_0");
    request.putToConfiguration("sql_dialect", model.name().toLowerCase(Locale.ROOT));
    TSOpenSessionResp answer = call(rpc -> rpc.openSession(request));
    IoTDBException.check(answer.getStatus());
    this.zone = zone;
    session = answer.getSessionId();
    statement = call(rpc -> rpc.requestStatementId(session));
  }

  /** Whether the node took no writes when this connection was made, as with a full disk. */
  boolean isReadOnly() {
    return Objects.requireNonNull(server).properties().isIsReadOnly();
  }

  /** Returns if the process that accepted this connection still answers. Needs no login. */
  void ping() throws IoTDBException {
    call(rpc -> rpc.getTimeZone(session));
  }

  /** The unit of IoTDB's times. */
  public TimeUnit precision() {
    return precision;
  }

  /** What the node at the other end can do. */
  public ServerRelease release() {
    return release;
  }

  /** The name of the time column of a table that exists in the session's database. */
  public String timeColumn(String table) throws IoTDBException {
    if (!release.canNameTimeColumn()) {
      return "time";
    }
    return execute("DESCRIBE " + quoted(table)).take(MAX_COLUMNS).stream()
        .filter(column -> "TIME".equals(column.get(2)))
        .map(column -> String.valueOf(column.get(0)))
        .findFirst()
        .orElse("time");
  }

  /** How long each later call may take. Zero is for ever. */
  public Connection waitAtMost(Duration timeout) {
    this.timeout = timeout;
    return this;
  }

  public void insert(TSInsertRecordsReq request) throws IoTDBException {
    IoTDBException.check(call(rpc -> rpc.insertRecords(request.setSessionId(session))));
  }

  public void insert(TSInsertTabletsReq request) throws IoTDBException {
    IoTDBException.check(call(rpc -> rpc.insertTablets(request.setSessionId(session))));
  }

  public void insert(TSInsertTabletReq request) throws IoTDBException {
    IoTDBException.check(call(rpc -> rpc.insertTablet(request.setSessionId(session))));
  }

  /** Runs any statement. One that is no query gives a cursor with no columns. */
  public Cursor execute(String sql) throws IoTDBException {
    TSExecuteStatementReq request = new TSExecuteStatementReq(session, sql, statement);
    request.setFetchSize(FETCH_ROWS).setTimeout(timeout.toMillis());
    TSExecuteStatementResp answer = call(rpc -> rpc.executeStatementV2(request));
    IoTDBException.check(answer.getStatus());
    if (!answer.isSetColumns()) {
      return new Cursor(null, false);
    }
    return new Cursor(
        call(
            rpc ->
                new SessionDataSet(
                    sql,
                    answer.getColumns(),
                    answer.getDataTypeList(),
                    answer.getColumnNameIndexMap(),
                    answer.getQueryId(),
                    statement,
                    rpc,
                    session,
                    answer.getQueryResult(),
                    answer.isIgnoreTimeStamp(),
                    timeout.toMillis(),
                    answer.isMoreData(),
                    FETCH_ROWS,
                    zone,
                    (int) precision.convert(1, TimeUnit.SECONDS),
                    answer.isTableModel(),
                    columnPositions(answer))),
        !answer.isIgnoreTimeStamp());
  }

  /**
   * Where each column is in the blocks of values. 1.3.x says so only by name, and the client would
   * take its blocks to be in the order of the columns.
   */
  private static @Nullable List<Integer> columnPositions(TSExecuteStatementResp answer) {
    Map<String, Integer> byName = answer.getColumnNameIndexMap();
    if (answer.isSetColumnIndex2TsBlockColumnIndexList()
        || byName == null
        || !byName.keySet().containsAll(answer.getColumns())) {
      return answer.getColumnIndex2TsBlockColumnIndexList();
    }
    return answer.getColumns().stream()
        .map(byName::get)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** Chooses the database of a table-model session. */
  public void use(String database) throws IoTDBException {
    execute("USE " + quoted(database));
  }

  /** A name as the table model's SQL takes it. */
  public static String quoted(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  private <T> T call(Call<T> call) throws IoTDBException {
    try {
      socket.setTimeout(timeout);
      return call.on(Objects.requireNonNull(server).client());
    } catch (BoundedFramedTransport.RequestTooLargeException e) {
      throw new IoTDBException(Kind.CONTENT, Text.cause(e));
    } catch (TException | IOException e) {
      if (e instanceof TApplicationException failure
          && failure.getType() == TApplicationException.INTERNAL_ERROR) {
        throw new IoTDBException(Kind.UNCLEAR, Text.cause(e));
      }
      close();
      throw Handshake.noAnswer(node, e);
    }
  }

  private static TimeUnit unit(@Nullable String name) {
    if ("ns".equals(name)) {
      return TimeUnit.NANOSECONDS;
    }
    return "us".equals(name) ? TimeUnit.MICROSECONDS : TimeUnit.MILLISECONDS;
  }

  /** Ends a call that is under way. IoTDB drops the session with the socket. */
  @Override
  public void close() {
    closed = true;
    socket.close();
    onClose.accept(this);
  }
}
