package io.iotdbmqtt.broker;

import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A read-only view of who is connected and who was turned away. Any thread may call it. */
public final class Activity {
  private static final Logger LOG = LoggerFactory.getLogger(Activity.class);
  private static final int REFUSALS_KEPT = 100;

  final LongAdder received = new LongAdder();
  final LongAdder refusedLogins = new LongAdder();
  final Set<Conversation> conversations = ConcurrentHashMap.newKeySet();
  private final LongAdder dropped;
  private final Deque<Refused> refusals = new ArrayDeque<>();
  private final LogLimit refusalLog = LogLimit.perMinute(20);

  /**
   * A connected client.
   *
   * @param user null if it is anonymous
   * @param protocol such as "MQTT 3.1.1" or "MQTT 5 over TLS"
   * @param messages how many it has published on this connection
   */
  public record Client(
      String id,
      @Nullable String user,
      String address,
      String protocol,
      Instant since,
      long messages) {}

  /** A refused login or request, or a connection closed for a cause. What is not known is empty. */
  public record Refused(Instant at, String address, String clientId, String user, String reason) {}

  volatile @Nullable Instant certificateExpiry;

  /** When the first of the TLS ports' certificates expires. Empty with no TLS port. */
  public Optional<Instant> certificateExpiry() {
    return Optional.ofNullable(certificateExpiry);
  }

  Activity(LongAdder dropped) {
    this.dropped = dropped;
  }

  /** How many clients are logged in. */
  public int connections() {
    return conversations.size();
  }

  /** Some of them, in no order. */
  public List<Client> clients(int atMost) {
    return conversations.stream().limit(atMost).map(Conversation::describe).toList();
  }

  /** The latest, newest first. */
  public synchronized List<Refused> recentRefusals() {
    return List.copyOf(refusals);
  }

  /** What clients and routes have published into the journal since the start. */
  public long messagesReceived() {
    return received.sum();
  }

  /** The CONNECT packets that were answered with a refusal. */
  public long refusedLogins() {
    return refusedLogins.sum();
  }

  /** The messages that a subscriber has missed because its queue was full. */
  public long droppedForSubscribers() {
    return dropped.sum();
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
