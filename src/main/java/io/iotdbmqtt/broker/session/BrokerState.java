package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.memory.FairBudget;
import io.iotdbmqtt.broker.memory.HeapShares;
import io.iotdbmqtt.broker.security.Acl;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Sessions, subscriptions, retained messages and wills, and the way that a message takes through
 * them into the journal. It loads them when it is made, and changes nothing by itself before {@link
 * #start}. Any thread may call it.
 */
@API(status = API.Status.INTERNAL)
public final class BrokerState implements AutoCloseable {
  final SessionStore store;
  final RetainedMessages retained;
  final QueueMemory queueMemory;
  final FairBudget unreleasedMemory;
  final SubscriptionRouter router;
  final Wills wills;
  private final SessionRegistry sessions;
  private final Journal journal;
  private final LongAdder received = new LongAdder();

  /** How much there is of each. */
  @API(status = API.Status.INTERNAL)
  public record Counts(
      int sessions,
      int disconnectedSessions,
      int subscriptions,
      int retainedMessages,
      int queuedMessages) {}

  public BrokerState(
      Store disk, Journal journal, ReceiveClock clock, Settings settings, HeapShares heap) {
    this.journal = journal;
    store = new SessionStore(disk, journal);
    retained = new RetainedMessages(store, heap.retainedMessages());
    queueMemory =
        new QueueMemory(heap.queueBytes(), settings.get(MqttSettings.MAX_QUEUED_MESSAGES));
    unreleasedMemory = heap.unreleasedPacketIds();
    router = new SubscriptionRouter(store, retained, queueMemory, heap.subscriptions());
    wills = new Wills(this, clock, heap.wills());
    sessions =
        new SessionRegistry(
            this, settings.get(MqttSettings.SESSION_EXPIRY), heap.disconnectedSessions());
    synchronized (store) {
      new SessionLoader(this).load();
    }
  }

  /** Publishes the wills that a crash has left, and lets sessions expire. */
  public void start(Acl acl) {
    synchronized (store) {
      sessions.start(acl);
      wills.publishServers();
      store.commit();
    }
  }

  public SessionRegistry sessions() {
    return sessions;
  }

  /** Journals a message, and queues it for its subscribers. */
  public void publish(Publication message) {
    publish(message, null);
  }

  long publish(Publication message, @Nullable MqttSession publisher) {
    if (router.ignores(message)) {
      received.increment();
      return journal.append(message);
    }
    synchronized (store) {
      return routeAndJournal(message, publisher);
    }
  }

  /** The caller holds the lock. Returns the ticket. */
  long routeAndJournal(Publication message, @Nullable MqttSession publisher) {
    received.increment();
    router.route(message, publisher);
    return store.commit(message);
  }

  /** The message enters no route. */
  public void publishToSubscribers(Publication message) {
    synchronized (store) {
      router.route(message, null);
      store.commit();
    }
  }

  /**
   * Retains them until the broker stops. Others' messages on those topics reach only the routes.
   */
  public void publishBrokersOwn(List<Publication> messages) {
    synchronized (store) {
      messages.forEach(router::routeBrokersOwn);
      store.commit();
    }
  }

  /**
   * Keeps the message for {@link #publishServerWills}, or for the start after a crash. An empty one
   * cancels.
   */
  public void setServerWill(Publication message, boolean subscribersOnly) {
    synchronized (store) {
      wills.setServers(message, subscribersOnly);
      store.commit();
    }
  }

  public void publishServerWills() {
    synchronized (store) {
      wills.publishServers();
    }
  }

  /** What has been published into the journal since the start. */
  public long messagesReceived() {
    return received.sum();
  }

  /** What subscribers have missed since the start, because their queues were full. */
  public long messagesDropped() {
    return queueMemory.dropped.sum();
  }

  public Counts counts() {
    synchronized (store) {
      return new Counts(
          sessions.count(),
          sessions.disconnectedCount(),
          router.subscriptionCount(),
          retained.count(),
          queueMemory.messages());
    }
  }

  @Override
  public void close() {
    synchronized (store) {
      sessions.stopTimers();
    }
  }
}
