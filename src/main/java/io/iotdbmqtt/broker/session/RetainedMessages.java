package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.memory.FairBudget;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The retained message of each topic. Guarded by the {@link SessionStore}. */
final class RetainedMessages {
  private static final Logger LOG = LoggerFactory.getLogger(RetainedMessages.class);

  private final NavigableMap<String, Retained> byTopic = new TreeMap<>();
  private final Map<String, Long> bytesByClientId = new HashMap<>();
  private final SessionStore store;
  private final FairBudget memory;
  private final LogLimit fullLog = LogLimit.perMinute(1);
  private final LogLimit sweeps = LogLimit.perMinute(6);
  private long newestSerial;

  /** A later message has a higher serial. The broker's own are not stored, and in no budget. */
  private record Retained(SharedMessage shared, long serial, boolean stored) {}

  RetainedMessages(SessionStore store, FairBudget memory) {
    this.store = store;
    this.memory = memory;
  }

  /** Replaces the topic's message; an empty payload only removes it (MQTT-3.3.1-5 to -7). */
  void keep(SharedMessage shared) {
    Publication message = shared.message;
    int freed = remove(message.topic());
    if (message.payload().length == 0) {
      return;
    }
    if (!hasRoomFor(shared, freed) && sweeps.allows()) {
      removeExpired(byTopic.values().stream().map(Retained::shared).toList());
    }
    if (hasRoomFor(shared, freed)) {
      restore(shared, newestSerial + 1);
      store.saveRetained(message, newestSerial);
    } else if (fullLog.allows()) {
      LOG.warn(
          "The retained messages of client '{}' fill their share of the heap, so the one on {} is delivered but not retained. Clear some, or raise -Xmx in JAVA_OPTS.",
          Text.printable(message.clientId()),
          Text.printable(message.topic()));
    }
  }

  private boolean hasRoomFor(SharedMessage shared, int freed) {
    return shared.size <= freed
        || memory.allows(bytesByClientId.getOrDefault(shared.message.clientId(), 0L), shared.size);
  }

  /** One of the broker's own, which lasts until the broker stops. */
  void keepInMemory(SharedMessage shared) {
    remove(shared.message.topic());
    byTopic.put(shared.message.topic(), new Retained(shared, ++newestSerial, false));
  }

  boolean isBrokersOwn(String topic) {
    Retained retained = topic.startsWith("$") ? byTopic.get(topic) : null;
    return retained != null && !retained.stored();
  }

  void restore(SharedMessage shared, long serial) {
    byTopic.put(shared.message.topic(), new Retained(shared, serial, true));
    continueAfter(serial);
    charge(shared, shared.size);
  }

  void continueAfter(long serial) {
    newestSerial = Math.max(newestSerial, serial);
  }

  long newestSerial() {
    return newestSerial;
  }

  int count() {
    return byTopic.size();
  }

  List<SharedMessage> matching(String filter) {
    List<SharedMessage> found = matching(filter, "", newestSerial, Integer.MAX_VALUE);
    removeExpired(found);
    found.removeIf(SharedMessage::hasExpired);
    return found;
  }

  /** The next ones for the cursor, expired or not. */
  List<SharedMessage> next(RetainedCursor cursor, int atMost) {
    return matching(cursor.subscription.filter(), cursor.lastTopic, cursor.newestSerial, atMost);
  }

  private List<SharedMessage> matching(String filter, String after, long newest, int atMost) {
    String prefix = literalStart(filter);
    boolean hidesDollar = filter.startsWith("#") || filter.startsWith("+");
    List<SharedMessage> found = new ArrayList<>();
    for (Retained each :
        byTopic.tailMap(after.isEmpty() ? prefix : after, after.isEmpty()).values()) {
      String topic = each.shared().message.topic();
      if (!topic.startsWith(prefix) || found.size() == atMost) {
        break;
      }
      if (each.serial() <= newest
          && Topics.matches(filter, topic)
          && !(hidesDollar && topic.startsWith("$"))) {
        found.add(each.shared());
      }
    }
    return found;
  }

  /** Without the slash before a wildcard, because {@code a/#} matches {@code a}. */
  private static String literalStart(String filter) {
    int wildcard = filter.replace('#', '+').indexOf('+');
    return wildcard < 0 ? filter : filter.substring(0, Math.max(0, wildcard - 1));
  }

  private void removeExpired(List<SharedMessage> messages) {
    messages.stream()
        .filter(SharedMessage::hasExpired)
        .forEach(each -> remove(each.message.topic()));
  }

  /** Returns the bytes that this frees. */
  private int remove(String topic) {
    Retained old = byTopic.remove(topic);
    if (old == null || !old.stored()) {
      return 0;
    }
    charge(old.shared(), -old.shared().size);
    store.removeRetained(topic);
    return old.shared().size;
  }

  private void charge(SharedMessage shared, long bytes) {
    memory.take(bytes);
    bytesByClientId.merge(
        shared.message.clientId(), bytes, (held, more) -> held + more == 0 ? null : held + more);
  }
}
