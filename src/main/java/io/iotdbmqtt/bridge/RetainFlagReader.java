package io.iotdbmqtt.bridge;

import io.iotdbmqtt.bridge.BridgeSessionStore.RetainAsPublished;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Says what the retain flag of a message means, for one connection.
 *
 * <p>With Retain As Published, the flag is both on a message that a device has just published and
 * on a stored one that the broker sends because we subscribed. The stored ones have this
 * connection's subscription id, which queued ones have not. They come once for each topic and
 * filter, and they come without a pause. When in doubt a message counts as just published, because
 * it is then stored.
 */
final class RetainFlagReader {
  private static final long PAUSE_NANOS = TimeUnit.SECONDS.toNanos(2);
  private static final int MAX_TOPICS = RetainedHistory.MAX_TOPICS;

  private final RetainAsPublished option;
  private final boolean sessionPresent;
  private final int subscriptionId;
  private final Map<Long, Integer> countByTopic = new HashMap<>();
  private List<TopicFilter> justSubscribed = List.of();
  private long lastNanos;
  private boolean awaitsSubAck;

  enum Meaning {
    /** The broker's retained message, sent because we subscribed. */
    STORED,
    /** The same, and any change to it while we were away has been queued for us. */
    STORED_AND_CHANGES_QUEUED,
    PUBLISHED_RETAINED,
    PUBLISHED_NOT_RETAINED,
    /** Just published, and the broker does not say whether it retains it. */
    PUBLISHED
  }

  /** The subscription id is 0 if there is none. */
  RetainFlagReader(RetainAsPublished option, boolean sessionPresent, int subscriptionId) {
    this.option = option;
    this.sessionPresent = sessionPresent;
    this.subscriptionId = subscriptionId;
  }

  synchronized void subscribing(List<TopicFilter> filters) {
    justSubscribed = filters;
    countByTopic.clear();
    awaitsSubAck = true;
  }

  /** The pause counts from now. */
  synchronized void subscribed(long nowNanos) {
    awaitsSubAck = false;
    lastNanos = nowNanos;
  }

  synchronized Meaning read(PublishHeader header, long nowNanos) {
    if (!justSubscribed.isEmpty() && !awaitsSubAck && nowNanos - lastNanos > PAUSE_NANOS) {
      justSubscribed = List.of();
      countByTopic.clear();
    }
    boolean queued = subscriptionId != 0 && !header.subscriptionIds().contains(subscriptionId);
    boolean stored =
        header.retain() && (option == RetainAsPublished.NONE || (!queued && isExpected(header)));
    if (queued || stored) {
      lastNanos = nowNanos;
    }
    if (stored) {
      return sessionPresent && header.qos() > 0
          ? Meaning.STORED_AND_CHANGES_QUEUED
          : Meaning.STORED;
    }
    if (header.retain()) {
      return Meaning.PUBLISHED_RETAINED;
    }
    return option == RetainAsPublished.ALL ? Meaning.PUBLISHED_NOT_RETAINED : Meaning.PUBLISHED;
  }

  /** Time that we spent on a message is no pause of the broker's. */
  synchronized void discount(long nanos) {
    lastNanos += nanos;
  }

  private boolean isExpected(PublishHeader header) {
    long copies = justSubscribed.stream().filter(f -> f.bringsRetained(header.topic())).count();
    return copies > 0
        && countByTopic.size() < MAX_TOPICS
        && countByTopic.merge(RetainedHistory.hash(header.topic()), 1, Integer::sum) <= copies;
  }
}
