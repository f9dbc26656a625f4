package io.iotdbmqtt.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.iotdb.common.rpc.thrift.TSStatus;
import org.apache.iotdb.service.rpc.thrift.IClientRPCService;
import org.apache.iotdb.service.rpc.thrift.ServerProperties;
import org.apache.iotdb.service.rpc.thrift.TSExecuteStatementReq;
import org.apache.iotdb.service.rpc.thrift.TSExecuteStatementResp;
import org.apache.iotdb.service.rpc.thrift.TSOpenSessionReq;
import org.apache.iotdb.service.rpc.thrift.TSOpenSessionResp;
import org.apache.iotdb.service.rpc.thrift.TSProtocolVersion;
import org.apache.thrift.TConfiguration;
import org.apache.thrift.TException;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.protocol.TProtocol;
import org.apache.thrift.transport.TSocket;
import org.apache.thrift.transport.layered.TFramedTransport;

/**
 * A Thrift server in front of a real IoTDB. It passes each call on, unless a test has chosen
 * another answer, and it can pose as another release. Give {@link #node} to {@code iotdb_nodes}.
 */
public final class IoTDBProxy implements AutoCloseable {
  private static final int LOCKOUT_FAILURES = 5;

  /**
   * One call of IoTDB's client service.
   *
   * @param user who is logged in or is logging in; empty for a heartbeat
   * @param request the first argument, or null
   */
  public record Call(String method, String user, Object request) {
    public boolean isLogin() {
      return method.equals("openSession");
    }

    public boolean isInsert() {
      return method.startsWith("insert") || sql().startsWith("INSERT");
    }

    /** Empty unless it is a statement. */
    public String sql() {
      return request instanceof TSExecuteStatementReq statement ? statement.getStatement() : "";
    }

    /** Whether the request holds the text, such as a device's path or a measurement's name. */
    public boolean mentions(String text) {
      return String.valueOf(request).contains(text);
    }
  }

  /** A chosen answer. Closing it lets the calls through again. */
  public interface Rule extends AutoCloseable {
    @Override
    void close();
  }

  private record Answer(Predicate<Call> when, TSStatus status) {}

  private final int realPort;
  private final ServerSocket listener;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final List<Answer> answers = new CopyOnWriteArrayList<>();
  private final List<BiConsumer<Call, Object>> changes = new CopyOnWriteArrayList<>();
  private final List<Consumer<Call>> rewrites = new CopyOnWriteArrayList<>();
  private final List<Call> calls = new CopyOnWriteArrayList<>();
  private final Map<String, Integer> failedLogins = new ConcurrentHashMap<>();

  public IoTDBProxy(TestIoTDB real) {
    realPort = real.port();
    try {
      listener = new ServerSocket(Ports.free(), 50, InetAddress.getLoopbackAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inBackground(this::accept);
  }

  public String node() {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  /** Reports this version. Call it before anything connects. */
  public IoTDBProxy poseAs(String version) {
    change(
        (call, answer) -> {
          if (answer instanceof ServerProperties properties) {
            properties.setVersion(version);
          }
        });
    return this;
  }

  /** Answers the matching logins, inserts and statements with the status, and passes none on. */
  public Rule answer(Predicate<Call> when, TSStatus status) {
    Answer answer = new Answer(when, status);
    answers.add(answer);
    return () -> answers.remove(answer);
  }

  public Rule answer(Predicate<Call> when, int code, String message) {
    return answer(when, new TSStatus(code).setMessage(message));
  }

  /** Refuses the user's logins as newer releases do in a lockout. Open sessions go on. */
  public Rule lockOut(String user) {
    return lockOutWhen(call -> call.user.equals(user));
  }

  /** Locks a user out after five failed logins in a row, as newer releases do. */
  public IoTDBProxy lockOutAfterFailures() {
    lockOutWhen(call -> failedLogins(call.user) >= LOCKOUT_FAILURES);
    return this;
  }

  /** Lets the test alter each answer of the real IoTDB before it is sent on. */
  public Rule change(BiConsumer<Call, Object> change) {
    changes.add(change);
    return () -> changes.remove(change);
  }

  /** Lets the test alter each request before the real IoTDB gets it. */
  public Rule rewrite(Consumer<Call> rewrite) {
    rewrites.add(rewrite);
    return () -> rewrites.remove(rewrite);
  }

  /** The calls so far that match, but no heartbeats. */
  public long count(Predicate<Call> which) {
    return calls.stream().filter(which).count();
  }

  /** How often the real IoTDB has refused the user's password since it last accepted one. */
  public int failedLogins(String user) {
    return failedLogins.getOrDefault(user, 0);
  }

  /** Drops every connection, as a restart would. */
  public void disconnect() {
    for (Socket socket : sockets) {
      try {
        socket.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  @Override
  public void close() {
    try {
      listener.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    disconnect();
  }

  private Rule lockOutWhen(Predicate<Call> locked) {
    return answer(
        call -> call.isLogin() && locked.test(call),
        822,
        "Account is blocked due to consecutive failed logins.");
  }

  private void accept() {
    try {
      while (true) {
        Socket client = listener.accept();
        sockets.add(client);
        inBackground(() -> serve(client));
      }
    } catch (IOException closed) {
      disconnect();
    }
  }

  private void serve(Socket client) {
    try (client;
        Socket real = new Socket(InetAddress.getLoopbackAddress(), realPort)) {
      Relay relay = new Relay(new IClientRPCService.Client(protocol(real)));
      var service =
          (IClientRPCService.Iface)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {IClientRPCService.Iface.class},
                  (proxy, method, arguments) -> relay.call(method, arguments));
      var processor = new IClientRPCService.Processor<>(service);
      TProtocol protocol = protocol(client);
      while (true) {
        processor.process(protocol, protocol);
      }
    } catch (IOException | TException ended) {
      sockets.remove(client);
    }
  }

  private static TProtocol protocol(Socket socket) throws TException {
    return new TBinaryProtocol(
        new TFramedTransport(new TSocket(socket), TConfiguration.DEFAULT_MAX_MESSAGE_SIZE));
  }

  private static void inBackground(Runnable work) {
    Thread thread = new Thread(work, "iotdb-proxy");
    thread.setDaemon(true);
    thread.start();
  }

  /** The calls of one connection. */
  private final class Relay {
    private final IClientRPCService.Client real;
    private String user = "";

    Relay(IClientRPCService.Client real) {
      this.real = real;
    }

    Object call(Method method, Object[] arguments) throws Throwable {
      Object request = arguments == null ? null : arguments[0];
      if (request instanceof TSOpenSessionReq login) {
        user = login.getUsername();
      }
      Call call = new Call(method.getName(), user, request);
      if (!user.isEmpty()) {
        calls.add(call);
      }
      for (Answer answer : answers) {
        Object chosen = wrap(answer.status, method.getReturnType());
        if (chosen != null && answer.when.test(call)) {
          return chosen;
        }
      }
      rewrites.forEach(rewrite -> rewrite.accept(call));
      Object answer;
      try {
        answer = method.invoke(real, arguments);
      } catch (InvocationTargetException e) {
        throw e.getCause();
      }
      if (answer instanceof TSOpenSessionResp login) {
        boolean failed = login.getStatus().getCode() == 801;
        failedLogins.compute(user, (name, count) -> failed ? failedLogins(name) + 1 : 0);
      }
      changes.forEach(change -> change.accept(call, answer));
      return answer;
    }

    private static Object wrap(TSStatus status, Class<?> type) {
      if (type == TSOpenSessionResp.class) {
        return new TSOpenSessionResp(status, TSProtocolVersion.IOTDB_SERVICE_PROTOCOL_V3);
      }
      if (type == TSExecuteStatementResp.class) {
        return new TSExecuteStatementResp(status);
      }
      return type == TSStatus.class ? status : null;
    }
  }
}
