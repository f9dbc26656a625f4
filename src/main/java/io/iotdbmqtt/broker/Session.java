package io.iotdbmqtt.broker;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The state of one client id (MQTT 5, section 4.1). Guarded by the {@link Ledger}. */
final class Session {
  static final long NEVER_EXPIRES = 0xFFFF_FFFFL;
  static final long ONLINE = -1;

  /** Its key on disk. */
  final long number;

  final String clientId;
  final @Nullable String user;
  final Rights rights;
  final Outbox outbox;
  final Map<String, Subscription> subscriptions = new HashMap<>();

  /** The ids of the client's QoS 2 messages whose PUBREL has not come. */
  final BitSet unreleased = new BitSet(0);

  int unreleasedCount;
  long dropped;

  /** Whether it is kept on disk. */
  boolean stored;

  /** Whether its user's login has stopped working, which frees the client id for other users. */
  boolean disowned;

  long expirySeconds;
  long leftAtMillis = ONLINE;
  @Nullable Link link;
  @Nullable Will will;
  @Nullable Future<?> timer;

  Session(
      long number,
      String clientId,
      @Nullable String user,
      Rights rights,
      Ledger ledger,
      Outbox.Quota quota) {
    this.number = number;
    this.clientId = clientId;
    this.user = user;
    this.rights = rights;
    outbox = new Outbox(this, ledger, quota);
  }

  /** False if it is known already. */
  boolean addUnreleased(int packetId) {
    if (unreleased.get(packetId)) {
      return false;
    }
    unreleased.set(packetId);
    unreleasedCount++;
    return true;
  }

  /** False if it is not known. */
  boolean removeUnreleased(int packetId) {
    if (!unreleased.get(packetId)) {
      return false;
    }
    unreleased.clear(packetId);
    unreleasedCount--;
    return true;
  }
}
