package io.iotdbmqtt.iotdb;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Watches one node with a heartbeat on a connection that it holds. While that connection lives, the
 * node has not restarted. When it is lost, all other connections to the node are closed too.
 */
final class NodeHeartbeat implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(NodeHeartbeat.class);
  private static final Duration BEAT = Duration.ofMillis(500);
  private static final Duration SLOW = Duration.ofSeconds(4);
  private static final Duration GIVE_UP = Duration.ofSeconds(20);

  /** Hears of each change, on the thread that found it. */
  interface Listener {
    void gained(ServerRelease release, TimeUnit precision);

    void lost();

    /** Null once the settings suit the node again, or it cannot be asked. */
    void misconfigured(HostAndPort address, IoTDBException.@Nullable SetupFault fault);
  }

  private final HostAndPort address;
  private final RpcOptions options;
  private final Listener listener;
  private final LogLimit logLimit = LogLimit.perMinute(5);
  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final CountDownLatch tried = new CountDownLatch(1);
  private final Thread heart;
  private volatile @Nullable Connection held;
  private volatile @Nullable String failure;
  private volatile @Nullable IoTDBException setupFault;
  private volatile long answeredAt = System.nanoTime();
  private volatile boolean closed;

  NodeHeartbeat(HostAndPort address, RpcOptions options, Listener listener) {
    this.options = options;
    this.address = address;
    this.listener = listener;
    failure = "IoTDB at " + address + " has not answered yet";
    heart = Threads.start("heartbeat", this::beat);
  }

  HostAndPort address() {
    return address;
  }

  /** Why the node counts as down; null while it is up. */
  @Nullable String problem() {
    String known = failure;
    boolean silent = System.nanoTime() - answeredAt > SLOW.toNanos();
    return known == null && silent ? "IoTDB at " + address + " has stopped answering" : known;
  }

  boolean isHeld() {
    return held != null;
  }

  boolean wasTried() {
    return tried.getCount() == 0;
  }

  void awaitFirstTry() throws InterruptedException {
    tried.await(SLOW.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** A connection with no login. While a setting is wrong, only the heartbeat tries the node. */
  Connection connect() throws IoTDBException {
    IoTDBException known = setupFault;
    if (known != null) {
      throw known;
    }
    return newConnection();
  }

  private Connection newConnection() throws IoTDBException {
    Connection connection = new Connection(address, options, connections::remove);
    connections.add(connection);
    if (closed) {
      connection.close();
    }
    connection.connect(isHeld());
    return connection;
  }

  /** One heartbeat, now. */
  synchronized void check() {
    try {
      if (held == null) {
        Connection connection = newConnection().waitAtMost(GIVE_UP);
        listener.gained(connection.release(), connection.precision());
        held = connection;
      } else {
        held.ping();
      }
      answeredAt = System.nanoTime();
      if (failure != null && wasTried()) {
        LOG.info("IoTDB at {} answers.", address);
      }
      failure = null;
      noteSetupFault(null);
    } catch (IoTDBException e) {
      if (!closed && !e.isSetupFault() && !e.getMessage().equals(failure) && logLimit.allows()) {
        LOG.warn("{}. It is tried again.", e.getMessage());
      }
      noteSetupFault(e.isSetupFault() ? e : null);
      failure = e.getMessage();
      if (held != null) {
        held = null;
        listener.lost();
        connections.forEach(Connection::close);
      }
    }
    tried.countDown();
  }

  private void noteSetupFault(@Nullable IoTDBException found) {
    if (found != null || setupFault != null) {
      listener.misconfigured(address, found == null ? null : found.setupFault());
    }
    setupFault = found;
  }

  private void beat() throws InterruptedException {
    // Each try with a wrong setting puts errors into IoTDB's log.
    Backoff afterSetupFault = new Backoff(BEAT, Duration.ofSeconds(30));
    while (true) {
      check();
      if (setupFault == null) {
        afterSetupFault.reset();
      }
      afterSetupFault.sleep();
    }
  }

  @Override
  public void close() {
    closed = true;
    connections.forEach(Connection::close);
    Threads.stop(heart);
  }
}
