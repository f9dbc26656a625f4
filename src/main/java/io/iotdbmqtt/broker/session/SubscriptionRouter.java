package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.memory.FairBudget;
import io.iotdbmqtt.broker.session.SubscriptionTree.Subscribers;
import io.iotdbmqtt.message.Publication;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts messages in the queues of their subscribers. The caller holds the {@link SessionStore}. */
final class SubscriptionRouter {

  private final SubscriptionTree tree = new SubscriptionTree();
  private final SessionStore store;
  private final RetainedMessages retained;
  private final QueueMemory queueMemory;
  private final FairBudget memory;
  private int subscriptionCount;

  /** The subscriptions of one session that match one message, taken together (MQTT-3.3.4-2). */
  private static final class Interest {
    int qos;
    boolean retainAsPublished;
    List<Integer> ids = List.of();

    void add(Subscription subscription) {
      qos = Math.max(qos, subscription.qos());
      retainAsPublished |= subscription.retainAsPublished();
      if (subscription.id() != 0) {
        ids = new ArrayList<>(ids);
        ids.add(subscription.id());
      }
    }
  }

  SubscriptionRouter(
      SessionStore store, RetainedMessages retained, QueueMemory queueMemory, FairBudget memory) {
    this.queueMemory = queueMemory;
    this.store = store;
    this.retained = retained;
    this.memory = memory;
  }

  /** Whether {@link #route} would do nothing. It needs no lock. */
  boolean ignores(Publication message) {
    return !message.retain() && tree.isEmpty();
  }

  void route(Publication message, @Nullable MqttSession publisher) {
    if (retained.isBrokersOwn(message.topic())) {
      return;
    }
    SharedMessage shared = new SharedMessage(message);
    if (message.retain()) {
      retained.keep(shared);
    }
    offerToAll(shared, publisher);
  }

  void routeBrokersOwn(Publication message) {
    SharedMessage shared = new SharedMessage(message);
    retained.keepInMemory(shared);
    offerToAll(shared, null);
  }

  int subscriptionCount() {
    return subscriptionCount;
  }

  private void offerToAll(SharedMessage shared, @Nullable MqttSession publisher) {
    Publication message = shared.message;
    List<Subscribers> byFilter = new ArrayList<>();
    tree.match(message.topic(), byFilter);
    if (byFilter.isEmpty()) {
      return;
    }
    Map<MqttSession, Interest> interests = new LinkedHashMap<>();
    for (Subscribers subscribers : byFilter) {
      if (subscribers.shared()) {
        offerToOne(subscribers, shared);
        continue;
      }
      for (Subscription subscription : subscribers.members().values()) {
        // MQTT-3.8.3-3
        if (!subscription.noLocal() || subscription.session() != publisher) {
          interests.computeIfAbsent(subscription.session(), s -> new Interest()).add(subscription);
        }
      }
    }
    interests.forEach(
        (session, interest) -> {
          boolean retain = message.retain() && interest.retainAsPublished;
          offer(session, shared, interest.qos, retain, interest.ids);
        });
  }

  /** False if the session's subscriptions fill their share of the heap. */
  boolean subscribe(Subscription subscription) {
    boolean replaces = subscription.session().subscriptions.containsKey(subscription.filter());
    if (!replaces
        && !memory.allows(subscription.session().subscriptionBytes, subscription.size())) {
      return false;
    }
    restore(subscription);
    store.saveSubscription(subscription);
    return true;
  }

  void restore(Subscription subscription) {
    if (subscription.session().subscriptions.put(subscription.filter(), subscription) == null) {
      memory.take(subscription.size());
      subscription.session().subscriptionBytes += subscription.size();
      subscriptionCount++;
    }
    tree.add(subscription);
  }

  /** False if there was no such subscription. */
  boolean unsubscribe(MqttSession session, String filter) {
    Subscription subscription = session.subscriptions.remove(filter);
    if (subscription == null) {
      return false;
    }
    tree.remove(subscription);
    memory.giveBack(subscription.size());
    session.subscriptionBytes -= subscription.size();
    subscriptionCount--;
    store.removeSubscription(subscription);
    return true;
  }

  /** Ends the session's subscriptions, and hands its shared messages to other members. */
  void withdraw(MqttSession session) {
    List.copyOf(session.subscriptions.keySet()).forEach(filter -> unsubscribe(session, filter));
    for (QueuedMessage entry : session.queue.close()) {
      Subscribers others =
          entry.sharedFilter == null ? null : tree.subscribersOf(entry.sharedFilter);
      if (others != null) {
        offerToOne(others, entry.shared);
      }
    }
  }

  /** Members take turns. One that is away or full is chosen only if no other can take it. */
  private void offerToOne(Subscribers subscribers, SharedMessage shared) {
    Subscription chosen = null;
    int best = -1;
    for (Subscription member : subscribers.members().values()) {
      MqttSession session = member.session();
      if (session.acl.mayRead(shared.message.topic())) {
        int fitness =
            (session.queue.accepts(shared) ? 2 : 0) + (session.connection == null ? 0 : 1);
        if (fitness > best) {
          chosen = member;
          best = fitness;
        }
        if (fitness == 3) {
          break;
        }
      }
    }
    if (chosen == null) {
      return;
    }
    subscribers.members().remove(chosen.session());
    subscribers.members().put(chosen.session(), chosen);
    boolean retain = shared.message.retain() && chosen.retainAsPublished();
    QueuedMessage entry = offer(chosen.session(), shared, chosen.qos(), retain, chosen.ids());
    if (entry != null) {
      entry.sharedFilter = chosen.filter();
    }
  }

  private @Nullable QueuedMessage offer(
      MqttSession session, SharedMessage shared, int maxQos, boolean retain, List<Integer> ids) {
    int qos = Math.min(maxQos, shared.message.qos());
    SessionConnection connection = session.connection;
    if ((connection == null && qos == 0) || !session.acl.mayRead(shared.message.topic())) {
      return null;
    }
    if (!session.queue.accepts(shared) || !queueMemory.makeRoomFor(shared)) {
      queueMemory.countDrop(session);
      return null;
    }
    QueuedMessage entry = new QueuedMessage(shared, qos, retain, ids, store.openCommit());
    session.queue.add(entry);
    if (connection != null) {
      connection.wake();
    }
    return entry;
  }
}
