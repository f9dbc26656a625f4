package io.iotdbmqtt.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import java.util.Optional;
import java.util.UUID;

/** What a bridge keeps in {@code data/} about its session at the other broker. */
final class BridgeSessionStore {
  final String clientId;
  private final Store store;
  private final Table sessions;
  private final byte[] key;

  /** Which of the session's subscriptions have MQTT 5's Retain As Published. */
  enum RetainAsPublished {
    /** The retain flag is only on messages that are sent because we subscribed. */
    NONE,
    /** Mosquitto 2.0 keeps the options of a subscription when it is made again with others. */
    SOME,
    /** A message without the retain flag is known not to be retained. */
    ALL
  }

  BridgeSessionStore(Store store, String routeId, BridgeOptions options) {
    this.store = store;
    String stated = options.stated().getClientId();
    clientId = stated.isEmpty() ? madeClientId(store, routeId) : stated;
    sessions = store.table("bridge-sessions");
    key = clientId.getBytes(UTF_8);
  }

  private static String madeClientId(Store store, String routeId) {
    Table ids = store.table("bridge-client-ids");
    byte[] key = routeId.getBytes(UTF_8);
    if (ids.get(key).isEmpty()) {
      // 23 letters and digits are what every broker must accept.
      String id = "iotdbmqtt" + UUID.randomUUID().toString().replace("-", "").substring(18);
      store.write(new Changes().put(ids, key, id.getBytes(UTF_8)));
    }
    return new String(ids.get(key).orElseThrow(), UTF_8);
  }

  /** Empty before the first connection. */
  Optional<RetainAsPublished> retainAsPublished() {
    return sessions.get(key).map(name -> RetainAsPublished.valueOf(new String(name, UTF_8)));
  }

  /** Call it before subscribing, which asks for the option wherever subscription ids are known. */
  RetainAsPublished update(BrokerConnection.ConnAck ack) {
    Optional<RetainAsPublished> before = retainAsPublished();
    RetainAsPublished now =
        ack.subscriptionIdsAvailable() ? RetainAsPublished.ALL : RetainAsPublished.NONE;
    if (ack.sessionPresent() && now != before.orElse(RetainAsPublished.NONE)) {
      now = RetainAsPublished.SOME;
    }
    if (!before.equals(Optional.of(now))) {
      store.write(new Changes().put(sessions, key, now.name().getBytes(UTF_8)));
    }
    return now;
  }
}
