package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.security.ServerTls;
import io.iotdbmqtt.broker.session.BrokerState;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A read-only view of who is connected and who was turned away. Any thread may call it. */
@API(status = API.Status.INTERNAL)
public final class Activity {
  private static final Logger LOG = LoggerFactory.getLogger(Activity.class);
  private static final int REFUSALS_KEPT = 100;

  final TrafficCounters traffic = new TrafficCounters();
  final LongAdder refusedLogins = new LongAdder();
  volatile @Nullable ServerTls tls;
  private final Set<ConnectedClient> connected = ConcurrentHashMap.newKeySet();
  private final AtomicInteger mostConnections = new AtomicInteger();
  private final BrokerState state;
  private final Deque<Refused> refusals = new ArrayDeque<>();
  private final LogLimit refusalLog = LogLimit.perMinute(20);

  /**
   * A connected client.
   *
   * @param user null if it is anonymous
   * @param protocol such as "MQTT 3.1.1" or "MQTT 5 over TLS"
   * @param messages how many it has published on this connection
   */
  @API(status = API.Status.INTERNAL)
  public record Client(
      String id,
      @Nullable String user,
      String address,
      String protocol,
      Instant since,
      long messages) {}

  /** A refused login or request, or a connection closed for a cause. What is not known is empty. */
  @API(status = API.Status.INTERNAL)
  public record Refused(Instant at, String address, String clientId, String user, String reason) {}

  Activity(BrokerState state) {
    this.state = state;
  }

  /**
   * When the first of the TLS ports' certificates or client authorities expires. Empty with no TLS
   * port.
   */
  public Optional<Instant> certificateExpiry() {
    return Optional.ofNullable(tls).flatMap(ServerTls::earliestExpiry);
  }

  /** How many clients are logged in. */
  public int connections() {
    return connected.size();
  }

  /** Some of them, in no order. */
  public List<Client> clients(int atMost) {
    return connected.stream().limit(atMost).map(ConnectedClient::describe).toList();
  }

  /** The latest, newest first. */
  public synchronized List<Refused> recentRefusals() {
    return List.copyOf(refusals);
  }

  /** What clients and routes have published into the journal since the start. */
  public long messagesReceived() {
    return state.messagesReceived();
  }

  /** The CONNECT packets that were answered with a refusal. */
  public long refusedLogins() {
    return refusedLogins.sum();
  }

  /** The messages that a subscriber has missed because its queue was full. */
  public long droppedForSubscribers() {
    return state.messagesDropped();
  }

  void add(ConnectedClient client) {
    connected.add(client);
    mostConnections.accumulateAndGet(connected.size(), Math::max);
  }

  void remove(ConnectedClient client) {
    connected.remove(client);
  }

  int mostConnections() {
    return mostConnections.get();
  }

  synchronized void refuse(
      String address, @Nullable String clientId, @Nullable String user, String reason) {
    Refused refused =
        new Refused(
            Instant.now(),
            address,
            Text.printable(clientId),
            Text.printable(user),
            Text.printable(reason));
    if (refusals.size() == REFUSALS_KEPT) {
      refusals.removeLast();
    }
    refusals.addFirst(refused);
    if (refusalLog.allows()) {
      LOG.warn(
          "MQTT client '{}' (user '{}', {}): {}.",
          refused.clientId(),
          refused.user(),
          address,
          refused.reason());
    }
  }
}
