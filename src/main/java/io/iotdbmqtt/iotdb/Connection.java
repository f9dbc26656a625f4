package io.iotdbmqtt.iotdb;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.iotdb.isession.SessionDataSet;
import org.apache.iotdb.rpc.RpcUtils;
import org.apache.iotdb.rpc.TElasticFramedTransport;
import org.apache.iotdb.service.rpc.thrift.IClientRPCService;
import org.apache.iotdb.service.rpc.thrift.ServerProperties;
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
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.transport.TSocket;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One socket to one node, on the Thrift client beneath iotdb-session. {@code Session} itself
 * reconnects in silence, which would hide a restart of IoTDB, and it drops the codes of a batch's
 * answers. Once a connection has failed it stays closed. One thread calls; any may close.
 */
@API(status = API.Status.INTERNAL)
public final class Connection implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);
  private static final int CONNECT_MILLIS = 3_000;
  private static final Duration LOGIN_TIMEOUT = Duration.ofSeconds(10);
  private static final int FETCH_ROWS = 5_000;
  private static final int MAX_COLUMNS = 100_000;
  private static final int BUFFER_BYTES = 16 << 10;

  private final HostAndPort node;
  private final Consumer<Connection> onClose;
  private final Socket socket = new Socket();
  private IClientRPCService.@Nullable Client client;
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

  /** Connects at its first call. */
  Connection(HostAndPort node, Consumer<Connection> onClose) {
    this.node = node;
    this.onClose = onClose;
  }

  /** A session on the first node that answers, for a command that runs with no {@link IoTDB}. */
  public static Connection toAny(
      List<HostAndPort> nodes, Credentials credentials, Model model, ZoneId zone)
      throws IoTDBException {
    IoTDBException failure = noNodes();
    for (HostAndPort node : nodes) {
      Connection connection = new Connection(node, closed -> {});
      try {
        connection.logIn(credentials, model, zone);
        return connection;
      } catch (IoTDBException e) {
        connection.close();
        if (e.kind() == Kind.LOGIN || e.kind() == Kind.NO_DATABASE) {
          throw e;
        }
        failure = e;
      }
    }
    throw failure;
  }

  static IoTDBException noNodes() {
    return new IoTDBException(Kind.CONNECTION, "No IoTDB is named. Set iotdb_nodes to host:port");
  }

  void logIn(Credentials credentials, Model model, ZoneId zone) throws IoTDBException {
    askProperties();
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

  /** Learns the server's release and precision. Needs no login. */
  void askProperties() throws IoTDBException {
    ServerProperties properties = call(IClientRPCService.Client::getProperties);
    release = new ServerRelease(Text.printable(properties.getVersion()));
    precision = unit(properties.getTimestampPrecision());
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
                    answer.getColumnIndex2TsBlockColumnIndexList())),
        !answer.isIgnoreTimeStamp());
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
      if (client == null) {
        socket.connect(new InetSocketAddress(node.getHost(), node.getPort()), CONNECT_MILLIS);
        client =
            new IClientRPCService.Client(
                new TBinaryProtocol(
                    new TElasticFramedTransport(
                        new TSocket(socket), BUFFER_BYTES, RpcUtils.THRIFT_FRAME_MAX_SIZE, true)));
      }
      socket.setSoTimeout((int) timeout.toMillis());
      return call.on(client);
    } catch (TException | IOException e) {
      if (e instanceof TApplicationException failure
          && failure.getType() == TApplicationException.INTERNAL_ERROR) {
        throw new IoTDBException(Kind.UNCLEAR, Text.cause(e));
      }
      close();
      throw new IoTDBException(
          Kind.CONNECTION, "IoTDB at " + node + " does not answer (" + Text.cause(e) + ")");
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
    try {
      socket.close();
    } catch (IOException e) {
      LOG.debug("The connection to {} did not close cleanly", node, e);
    }
    onClose.accept(this);
  }
}
