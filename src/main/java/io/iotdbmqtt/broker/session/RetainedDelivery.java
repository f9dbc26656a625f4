package io.iotdbmqtt.broker.session;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Puts the retained messages of a session's new subscriptions into its queue (MQTT-3.3.1-9). A few
 * go in at once. For more, a {@link RetainedCursor} keeps their place, and they follow as the
 * client takes them. Guarded by the {@link SessionStore}.
 */
final class RetainedDelivery {
  private static final int AT_ONCE = 256;
  private static final int BYTES_AT_ONCE = 256 * 1024;

  private final Map<String, RetainedCursor> cursorsByFilter = new HashMap<>();
  private final SessionQueue queue;
  private final SessionStore store;
  private final RetainedMessages retained;

  RetainedDelivery(SessionQueue queue, SessionStore store, RetainedMessages retained) {
    this.queue = queue;
    this.store = store;
    this.retained = retained;
  }

  int cursorCount() {
    return cursorsByFilter.size();
  }

  void start(Subscription subscription) {
    cancel(subscription.filter());
    List<SharedMessage> all = retained.matching(subscription.filter());
    long size = all.stream().mapToLong(shared -> shared.size).sum();
    if (all.isEmpty()
        || (all.size() <= AT_ONCE && size <= BYTES_AT_ONCE && queue.fits(all.size(), size))) {
      all.stream()
          .filter(queue::isDeliverable)
          .forEach(shared -> queue.add(asRetained(shared, subscription, store.openCommit())));
      return;
    }
    long first = queue.nextSequence();
    RetainedCursor cursor =
        new RetainedCursor(
            subscription, retained.newestSerial(), first, first + all.size(), store.openCommit());
    restore(cursor);
    store.saveCursor(cursor);
  }

  void restore(RetainedCursor cursor) {
    retained.continueAfter(cursor.newestSerial);
    cursorsByFilter.put(cursor.subscription.filter(), cursor);
    queue.addCursor(cursor);
  }

  void cancel(String filter) {
    RetainedCursor cursor = cursorsByFilter.remove(filter);
    if (cursor != null) {
      queue.removeCursor(cursor);
      store.removeCursor(cursor);
    }
  }

  void cancelAll() {
    List.copyOf(cursorsByFilter.keySet()).forEach(this::cancel);
  }

  /**
   * Puts the cursor's next messages in front of it. False if that must wait for acknowledgements.
   */
  boolean advance(RetainedCursor cursor) {
    List<SharedMessage> next = retained.next(cursor, AT_ONCE);
    if (next.isEmpty()) {
      cancel(cursor.subscription.filter());
      return true;
    }
    boolean stored = cursor.subscription.session().stored;
    String before = cursor.lastTopic;
    long bytesBefore = queue.usage.bytes();
    Deque<QueuedMessage> newestFirst = new ArrayDeque<>();
    for (SharedMessage shared : next) {
      // With nothing under way one always goes, even while other queues fill the memory.
      boolean alone = newestFirst.isEmpty() && queue.inFlight.size() == 0;
      if (!alone
          && (queue.usage.bytes() - bytesBefore > BYTES_AT_ONCE
              || !queue.fits(newestFirst.size() + 1, shared.size))) {
        break;
      }
      cursor.lastTopic = shared.message.topic();
      if (queue.isDeliverable(shared)) {
        QueuedMessage entry =
            asRetained(shared, cursor.subscription, stored ? store.openCommit() : cursor.commit());
        if (entry.qos > 0) {
          entry.sequence = cursor.nextSequence++;
        }
        queue.usage.add(entry);
        newestFirst.push(entry);
      }
    }
    newestFirst.forEach(queue::putFirst);
    if (cursor.lastTopic.equals(before)) {
      return false;
    }
    store.saveCursor(cursor);
    return true;
  }

  private static QueuedMessage asRetained(
      SharedMessage shared, Subscription to, SessionStore.Commit commit) {
    return new QueuedMessage(
        shared, Math.min(to.qos(), shared.message.qos()), true, to.ids(), commit);
  }
}
