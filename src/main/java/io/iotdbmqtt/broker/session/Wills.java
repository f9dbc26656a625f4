package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.memory.FairBudget;
import io.iotdbmqtt.broker.memory.HeapSize;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps and publishes the wills of sessions, and those that routes leave for the server itself.
 * Guarded by the {@link SessionStore}.
 */
final class Wills {
  private static final Logger LOG = LoggerFactory.getLogger(Wills.class);

  private final Map<String, ServerWill> serversByTopic = new LinkedHashMap<>();
  private final BrokerState state;
  private final ReceiveClock clock;
  private final FairBudget memory;
  private final LogLimit forbiddenLog = LogLimit.perMinute(10);
  private long serversBytes;

  private record ServerWill(Publication message, boolean subscribersOnly) {}

  Wills(BrokerState state, ReceiveClock clock, FairBudget memory) {
    this.state = state;
    this.clock = clock;
    this.memory = memory;
  }

  /** A will that is no larger than the one it replaces always has room. */
  boolean hasRoomFor(@Nullable Will will, @Nullable Will replaced) {
    return memory.allows(sizeOf(replaced), sizeOf(will) - sizeOf(replaced));
  }

  void set(MqttSession session, @Nullable Will will) {
    memory.take(sizeOf(will) - sizeOf(session.will));
    session.will = will;
  }

  /** Publishes the session's will, if it has one that today's ACL allows. */
  void publish(MqttSession session) {
    Will will = session.will;
    if (will == null) {
      return;
    }
    set(session, null);
    state.store.saveSession(session);
    String topic = will.message().topic();
    if (session.acl.mayWrite(topic)) {
      state.routeAndJournal(clock.stampAgain(will.message()), session);
    } else if (forbiddenLog.allows()) {
      LOG.warn(
          "The will of MQTT client '{}' is dropped: the ACL now forbids it to publish on {}.",
          Text.printable(session.clientId),
          Text.printable(topic));
    }
  }

  /** An empty payload only removes the topic's earlier one. */
  void setServers(Publication message, boolean subscribersOnly) {
    ServerWill old = serversByTopic.get(message.topic());
    int growth = HeapSize.of(message) - (old == null ? 0 : HeapSize.of(old.message()));
    if (message.payload().length > 0 && !memory.allows(serversBytes, growth)) {
      throw new RefusedException("The server's wills fill their share of the heap");
    }
    removeServers(message.topic());
    if (message.payload().length > 0) {
      restoreServers(message, subscribersOnly);
      state.store.saveServerWill(message, subscribersOnly);
    }
  }

  void restoreServers(Publication message, boolean subscribersOnly) {
    serversByTopic.put(message.topic(), new ServerWill(message, subscribersOnly));
    chargeServer(HeapSize.of(message));
  }

  void publishServers() {
    for (ServerWill will : List.copyOf(serversByTopic.values())) {
      removeServers(will.message().topic());
      Publication message = clock.stampAgain(will.message());
      if (will.subscribersOnly()) {
        state.publishToSubscribers(message);
      } else {
        state.routeAndJournal(message, null);
      }
    }
  }

  private void removeServers(String topic) {
    ServerWill old = serversByTopic.remove(topic);
    if (old != null) {
      chargeServer(-HeapSize.of(old.message()));
      state.store.removeServerWill(topic);
    }
  }

  private void chargeServer(int bytes) {
    serversBytes += bytes;
    memory.take(bytes);
  }

  private static int sizeOf(@Nullable Will will) {
    return will == null ? 0 : HeapSize.of(will.message());
  }
}
