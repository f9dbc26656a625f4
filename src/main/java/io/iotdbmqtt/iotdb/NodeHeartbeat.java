package io.iotdbmqtt.iotdb;

import com.google.common.net.HostAndPort;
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
  }

  private final HostAndPort address;
  private final Listener listener;
  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final CountDownLatch tried = new CountDownLatch(1);
  private final Thread heart;
  private volatile @Nullable Connection held;
  private volatile @Nullable String failure;
  private volatile long answeredAt = System.nanoTime();
  private volatile boolean closed;

  NodeHeartbeat(HostAndPort address, Listener listener) {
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

  Connection newConnection() {
    Connection connection = new Connection(address, connections::remove);
    connections.add(connection);
    if (closed) {
      connection.close();
    }
    return connection;
  }

  /** One heartbeat, now. */
  synchronized void check() {
    try {
      if (held == null) {
        connect();
      } else {
        held.ping();
      }
      answeredAt = System.nanoTime();
      if (failure != null && wasTried()) {
        LOG.info("IoTDB at {} answers.", address);
      }
      failure = null;
    } catch (IoTDBException e) {
      if (!closed && (failure == null || !wasTried())) {
        LOG.warn("{}. It is tried again until it does.", e.getMessage());
      }
      failure = e.getMessage();
      if (held != null) {
        held = null;
        listener.lost();
        connections.forEach(Connection::close);
      }
    }
    tried.countDown();
  }

  private void connect() throws IoTDBException {
    Connection connection = newConnection().waitAtMost(GIVE_UP);
    try {
      connection.askProperties();
      listener.gained(connection.release(), connection.precision());
      held = connection;
    } catch (IoTDBException e) {
      connection.close();
      throw e;
    }
  }

  private void beat() throws InterruptedException {
    while (true) {
      check();
      Thread.sleep(BEAT.toMillis());
    }
  }

  @Override
  public void close() {
    closed = true;
    connections.forEach(Connection::close);
    Threads.stop(heart);
  }
}
