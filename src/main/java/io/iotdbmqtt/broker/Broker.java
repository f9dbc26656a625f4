package io.iotdbmqtt.broker;

import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Sessions, subscriptions and retained messages, with or without {@link Listeners}. It loads them
 * when it is made, and must be closed before its journal. Any thread may call it.
 */
public final class Broker implements AutoCloseable {
  final Journal journal;
  final ReceiveClock clock;
  final Limits limits;
  final Acl acl;
  final Ledger ledger;
  final Router router;
  final Sessions sessions;
  final Activity activity;
  private volatile boolean closed;

  public Broker(Store store, Journal journal, ReceiveClock clock, Settings settings) {
    this(store, journal, clock, settings, Runtime.getRuntime().maxMemory());
  }

  Broker(Store store, Journal journal, ReceiveClock clock, Settings settings, long heapBytes) {
    this.journal = journal;
    this.clock = clock;
    acl = aclOf(settings);
    limits = Limits.of(settings, heapBytes);
    ledger = new Ledger(store, journal);
    Retained retained = new Retained(ledger, new Budget(limits.retainedBytes()));
    router = new Router(ledger, retained, new Budget(limits.subscriptionBytes()));
    sessions = new Sessions(ledger, router, clock, acl, limits);
    activity = new Activity(router.dropped);
    synchronized (ledger) {
      ledger.load(new Restoring(sessions, router, retained));
      sessions.restored();
    }
  }

  static Acl aclOf(Settings settings) {
    return settings.isSet(MqttSettings.ACL_FILE)
        ? Acl.read(settings.path(MqttSettings.ACL_FILE))
        : Acl.NONE;
  }

  private record Restoring(Sessions sessions, Router router, Retained retained)
      implements Ledger.Restorer {
    @Override
    public Session session(long number, String clientId, @Nullable String user) {
      return sessions.restore(number, clientId, user);
    }

    @Override
    public void subscription(Subscription subscription) {
      router.restore(subscription);
    }

    @Override
    public void retained(Publication message) {
      retained.restore(message);
    }
  }

  public SessionAdmin sessionAdmin() {
    return new SessionAdmin() {
      @Override
      public List<SessionInfo> list() {
        return sessions.list();
      }

      @Override
      public boolean remove(String clientId) {
        boolean existed = sessions.remove(clientId);
        journal.sync().join();
        return existed;
      }
    };
  }

  public Activity activity() {
    return activity;
  }

  /**
   * Publishes for a route, past any ACL. The message's time is moved on as a client's would be.
   *
   * @return completes on the journal's thread once all is on disk, or fails with a {@link
   *     RejectedExecutionException} while stopping
   */
  public CompletableFuture<Void> publish(Publication message, boolean subscribersOnly) {
    if (closed) {
      return CompletableFuture.failedFuture(
          new RejectedExecutionException("The MQTT server is stopping"));
    }
    if (subscribersOnly) {
      synchronized (ledger) {
        router.route(message, null);
        ledger.commit();
      }
    } else {
      accept(clock.spread(message), null);
    }
    return journal.sync();
  }

  /** Journals and routes a message, and returns its ticket. */
  long accept(Publication message, @Nullable Session publisher) {
    activity.received.increment();
    if (router.ignores(message)) {
      return journal.append(message);
    }
    synchronized (ledger) {
      router.route(message, publisher);
      return ledger.commit(message);
    }
  }

  @Override
  public void close() {
    closed = true;
    sessions.close();
  }
}
