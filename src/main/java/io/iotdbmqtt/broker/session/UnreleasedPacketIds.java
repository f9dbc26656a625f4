package io.iotdbmqtt.broker.session;

import com.google.common.hash.Hashing;
import io.iotdbmqtt.broker.memory.FairBudget;
import io.iotdbmqtt.message.Publication;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The QoS 2 messages that one client has published and not yet followed with a PUBREL, by which
 * their repeats are known (MQTT-4.3.3-10). Guarded by the {@link SessionStore}.
 */
final class UnreleasedPacketIds {
  /** The digest in a record of data format 1, which has none. */
  static final long UNKNOWN_CONTENT = 0;

  private static final int ENTRY_BYTES = 96;

  private final Map<Integer, Long> digestsOldestFirst = new LinkedHashMap<>();
  private final MqttSession session;
  private final SessionStore store;
  private final FairBudget memory;

  UnreleasedPacketIds(MqttSession session, SessionStore store, FairBudget memory) {
    this.session = session;
    this.store = store;
    this.memory = memory;
  }

  /** Digests are stored, so the function must stay the same. */
  static long digestOf(Publication message) {
    long digest =
        Hashing.murmur3_128()
            .newHasher()
            .putInt(message.topic().length())
            .putUnencodedChars(message.topic())
            .putBytes(message.payload())
            .hash()
            .asLong();
    return digest == UNKNOWN_CONTENT ? 1 : digest;
  }

  boolean contains(int packetId) {
    return digestsOldestFirst.containsKey(packetId);
  }

  /** A device that restarts before its PUBREL may use the id again for other content. */
  boolean isRepeat(int packetId, long digest, boolean duplicateFlag) {
    Long known = digestsOldestFirst.get(packetId);
    return known != null && (known == UNKNOWN_CONTENT ? duplicateFlag : known == digest);
  }

  /** Past its share, the client's oldest id is forgotten: that risks a repeat, and never a loss. */
  void add(int packetId, long digest) {
    long held = (long) digestsOldestFirst.size() * ENTRY_BYTES;
    if (contains(packetId)) {
      remove(packetId);
    } else if (held > 0 && !memory.allows(held, ENTRY_BYTES)) {
      remove(digestsOldestFirst.keySet().iterator().next());
    }
    restore(packetId, digest);
    store.saveUnreleased(session, packetId, digest);
  }

  void restore(int packetId, long digest) {
    digestsOldestFirst.put(packetId, digest);
    memory.take(ENTRY_BYTES);
  }

  /** False if it is not known. */
  boolean remove(int packetId) {
    if (digestsOldestFirst.remove(packetId) == null) {
      return false;
    }
    memory.giveBack(ENTRY_BYTES);
    store.removeUnreleased(session, packetId);
    return true;
  }

  void clear() {
    List.copyOf(digestsOldestFirst.keySet()).forEach(this::remove);
  }
}
