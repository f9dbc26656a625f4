package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.SubscriptionTree.Audience;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts messages in the queues of their subscribers. The caller holds the {@link Ledger}. */
final class Router {
  private static final Logger LOG = LoggerFactory.getLogger(Router.class);

  private final SubscriptionTree tree = new SubscriptionTree();
  private final Ledger ledger;
  private final Retained retained;
  private final Budget memory;
  private final LogLimit dropLog = LogLimit.perMinute(2);
  final LongAdder dropped = new LongAdder();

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

  Router(Ledger ledger, Retained retained, Budget memory) {
    this.ledger = ledger;
    this.retained = retained;
    this.memory = memory;
  }

  /** Whether {@link #route} would do nothing. It needs no lock. */
  boolean ignores(Publication message) {
    return !message.retain() && tree.isEmpty();
  }

  void route(Publication message, @Nullable Session publisher) {
    if (message.retain()) {
      retained.keep(message);
    }
    List<Audience> audiences = new ArrayList<>();
    tree.match(message.topic(), audiences);
    if (audiences.isEmpty()) {
      return;
    }
    Parcel parcel = new Parcel(message);
    Map<Session, Interest> interests = new LinkedHashMap<>();
    for (Audience audience : audiences) {
      if (audience.shared()) {
        offerToOne(audience, parcel);
        continue;
      }
      for (Subscription subscription : audience.members().values()) {
        // MQTT-3.8.3-3
        if (!subscription.noLocal() || subscription.session() != publisher) {
          interests.computeIfAbsent(subscription.session(), s -> new Interest()).add(subscription);
        }
      }
    }
    interests.forEach(
        (session, interest) -> {
          boolean retain = message.retain() && interest.retainAsPublished;
          offer(session, parcel, interest.qos, retain, interest.ids);
        });
  }

  /** False if subscriptions fill their share of the heap. */
  boolean subscribe(Subscription subscription) {
    boolean replaces = subscription.session().subscriptions.containsKey(subscription.filter());
    if (!replaces && !memory.covers(subscription.size())) {
      return false;
    }
    restore(subscription);
    ledger.saveSubscription(subscription);
    return true;
  }

  void restore(Subscription subscription) {
    if (subscription.session().subscriptions.put(subscription.filter(), subscription) == null) {
      memory.take(subscription.size());
    }
    tree.add(subscription);
  }

  void sendRetained(Subscription subscription) {
    for (Publication message : retained.matching(subscription.filter())) {
      Parcel parcel = new Parcel(message);
      offer(subscription.session(), parcel, subscription.qos(), true, subscription.ids());
    }
  }

  /** False if there was no such subscription. */
  boolean unsubscribe(Session session, String filter) {
    Subscription subscription = session.subscriptions.remove(filter);
    if (subscription == null) {
      return false;
    }
    tree.remove(subscription);
    memory.giveBack(subscription.size());
    ledger.removeSubscription(subscription);
    return true;
  }

  /** Ends the session's subscriptions, and hands its shared messages to other members. */
  void withdraw(Session session) {
    List.copyOf(session.subscriptions.keySet()).forEach(filter -> unsubscribe(session, filter));
    for (Outgoing entry : session.outbox.clear()) {
      Audience others = entry.sharedFilter == null ? null : tree.audienceOf(entry.sharedFilter);
      if (others != null) {
        offerToOne(others, entry.parcel);
      }
    }
  }

  /** Members take turns. One that is away or full is chosen only if no other can take it. */
  private void offerToOne(Audience audience, Parcel parcel) {
    Subscription chosen = null;
    int best = -1;
    for (Subscription member : audience.members().values()) {
      Session session = member.session();
      if (session.rights.mayRead(parcel.message.topic())) {
        int fitness = (session.outbox.hasRoomFor(parcel) ? 2 : 0) + (session.link == null ? 0 : 1);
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
    audience.members().remove(chosen.session());
    audience.members().put(chosen.session(), chosen);
    boolean retain = parcel.message.retain() && chosen.retainAsPublished();
    Outgoing entry = offer(chosen.session(), parcel, chosen.qos(), retain, chosen.ids());
    if (entry != null) {
      entry.sharedFilter = chosen.filter();
    }
  }

  private @Nullable Outgoing offer(
      Session session, Parcel parcel, int maxQos, boolean retain, List<Integer> ids) {
    int qos = Math.min(maxQos, parcel.message.qos());
    Link link = session.link;
    if ((link == null && qos == 0) || !session.rights.mayRead(parcel.message.topic())) {
      return null;
    }
    if (!session.outbox.hasRoomFor(parcel)) {
      countDrop(session);
      return null;
    }
    Outgoing entry = new Outgoing(parcel, qos, retain, ids, ledger.batch());
    session.outbox.add(entry);
    if (link != null) {
      link.wake();
    }
    return entry;
  }

  private void countDrop(Session session) {
    dropped.increment();
    session.dropped++;
    if (dropLog.allows()) {
      LOG.warn(
          "The queue of subscriber {} is full, so it misses messages. Routes and other subscribers"
              + " still get them.",
          Text.printable(session.clientId));
    }
  }
}
