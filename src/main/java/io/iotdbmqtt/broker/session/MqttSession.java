package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.security.Acl;
import io.iotdbmqtt.broker.security.ClientAcl;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The state of one client id (MQTT 5, section 4.1). Guarded by the {@link SessionStore}. */
final class MqttSession {
  static final long ONLINE = -1;

  /** Its key on disk. */
  final long number;

  final String clientId;
  final @Nullable String user;
  final SessionQueue queue;
  final UnreleasedPacketIds unreleased;
  final Map<String, Subscription> subscriptions = new HashMap<>();

  /** Its connection reads this without the lock. */
  volatile ClientAcl acl = ClientAcl.ALL;

  /** The name in the certificate that stood for its client's login, if one did. */
  @Nullable String certificateName;

  long subscriptionBytes;

  /** How many messages it has missed because its queue was full. */
  long dropped;

  /** Whether it is kept on disk. */
  boolean stored;

  /** Whether its head record is. That also holds for a clean session with a will. */
  boolean headStored;

  /** Whether its user's login has stopped working, which frees the client id for other users. */
  boolean disowned;

  long expirySeconds;
  long leftAtMillis = ONLINE;
  @Nullable SessionConnection connection;
  @Nullable Will will;
  @Nullable Future<?> timer;

  MqttSession(long number, String clientId, @Nullable String user, BrokerState state) {
    this.number = number;
    this.clientId = clientId;
    this.user = user;
    queue = new SessionQueue(this, state.store, state.queueMemory, state.retained);
    unreleased = new UnreleasedPacketIds(this, state.store, state.unreleasedMemory);
  }

  void follow(Acl rules) {
    acl = rules.forClient(certificateName == null ? user : certificateName, clientId);
  }
}
