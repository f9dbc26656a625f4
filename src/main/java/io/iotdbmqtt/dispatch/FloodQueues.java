package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.store.QueueLabel;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a client that floods from holding up the others. While the journal is far behind, the
 * messages of a client that has sent a large part of it move to a queue of that client's own. The
 * reader then passes them at the speed of the disk. For the dispatcher's thread.
 */
final class FloodQueues {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);
  private static final long BEHIND_MILLIS = 2000;
  private static final long BEHIND_BYTES = 16L << 20;
  private static final int SPAN_MESSAGES = 8192;
  private static final long SPAN_BYTES = 32L << 20;

  /** A client floods if it has sent one part in so many of a span. */
  private static final int PARTS = 8;

  private static final int MAX_CLIENTS = 32;

  private final Backlog backlog;
  private final MessageQueues queues;
  private final Map<String, MessageQueue> byClient = new LinkedHashMap<>();
  private final Map<String, Long> bytesInSpan = new HashMap<>();
  private final Set<String> flooding = new HashSet<>();
  private final LogLimit log = LogLimit.perMinute(1);
  private int spanMessages;
  private long spanBytes;

  FloodQueues(Backlog backlog, MessageQueues queues) {
    this.backlog = backlog;
    this.queues = queues;
    queues.found(QueueLabel.Kind.CLIENT).forEach(it -> byClient.put(it.stored.label().name(), it));
  }

  /** Sees each group that is read from the journal. */
  void observe(List<Backlog.Item> group) {
    if (System.currentTimeMillis() - group.get(0).arrivedMillis() < BEHIND_MILLIS
        || backlog.unreadBytes() < BEHIND_BYTES) {
      flooding.clear();
      return;
    }
    for (Backlog.Item item : group) {
      long size = DispatchedMessage.sizeOf(item.message());
      bytesInSpan.merge(item.message().clientId(), size, Long::sum);
      spanBytes += size;
      if (++spanMessages == SPAN_MESSAGES || spanBytes >= SPAN_BYTES) {
        endSpan();
      }
    }
  }

  private void endSpan() {
    flooding.clear();
    bytesInSpan.forEach(
        (client, bytes) -> {
          if (bytes >= spanBytes / PARTS) {
            flooding.add(client);
          }
        });
    bytesInSpan.clear();
    spanMessages = 0;
    spanBytes = 0;
  }

  /** The queue that a message from the journal must join, if any. */
  @Nullable MessageQueue queueFor(Publication message) {
    if (byClient.isEmpty() && flooding.isEmpty()) {
      return null;
    }
    String client = message.clientId();
    MessageQueue queue = byClient.get(client);
    if (!flooding.contains(client)) {
      return queue != null && queue.waiting() > 0 ? queue : null;
    }
    if (queue == null && byClient.size() < MAX_CLIENTS) {
      queue = queues.create(labelOf(client));
      byClient.put(client, queue);
      if (log.allows()) {
        LOG.info(
            "Client {} has sent a large part of the backlog. Other clients' messages go first.",
            Text.printable(client));
      }
    }
    return queue;
  }

  private static QueueLabel labelOf(String client) {
    return new QueueLabel(
        QueueLabel.Kind.CLIENT,
        client,
        List.of(),
        "The client has sent far more than the others, so their messages go first.",
        "Nothing needs to be done while the count falls. If it grows, make the client send less.",
        false);
  }

  Collection<MessageQueue> all() {
    return byClient.values();
  }

  /** Call it after a commit. */
  void forgetEmpty() {
    byClient.values().removeIf(queue -> queue.stored.count() == 0);
  }
}
