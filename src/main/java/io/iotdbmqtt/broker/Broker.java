package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.memory.FairBudget;
import io.iotdbmqtt.broker.memory.HeapShares;
import io.iotdbmqtt.broker.security.Acl;
import io.iotdbmqtt.broker.security.ReloadedFiles;
import io.iotdbmqtt.broker.session.BrokerState;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Threads;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;

/**
 * Sessions, subscriptions and retained messages, with or without {@link Listeners}. It loads them
 * when it is made, and must be closed before its journal. Any thread may call it.
 */
@API(status = API.Status.INTERNAL)
public final class Broker implements AutoCloseable {
  private static final int POLL_MILLIS = 500;

  final Journal journal;
  final ReceiveClock clock;
  final Diagnostics diagnostics;
  final ConnectionLimits limits;
  final HeapShares heap;
  final FairBudget aliasMemory;
  final ReloadedFiles<Acl> acl;
  final BrokerState state;
  private final Activity activity;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("broker"));
  private volatile boolean closed;

  /** One whose warnings go only to the log. */
  public Broker(Store store, Journal journal, ReceiveClock clock, Settings settings) {
    this(store, journal, clock, settings, new Diagnostics());
  }

  public Broker(
      Store store,
      Journal journal,
      ReceiveClock clock,
      Settings settings,
      Diagnostics diagnostics) {
    this(store, journal, clock, settings, diagnostics, Runtime.getRuntime().maxMemory());
  }

  Broker(
      Store store,
      Journal journal,
      ReceiveClock clock,
      Settings settings,
      Diagnostics diagnostics,
      long heapBytes) {
    this.journal = journal;
    this.clock = clock;
    this.diagnostics = diagnostics;
    limits = ConnectionLimits.of(settings);
    long sysSeconds = settings.get(MqttSettings.SYS_INTERVAL).toSeconds();
    heap = new HeapShares(heapBytes);
    aliasMemory = heap.topicAliases();
    acl =
        new ReloadedFiles<>(
            "the ACL", settings, List.of(MqttSettings.ACL_FILE), Acl::of, diagnostics);
    state = new BrokerState(store, journal, clock, settings, heap);
    activity = new Activity(state);
    state.start(acl.current());
    pollRegularly(this::pollAcl);
    if (sysSeconds > 0) {
      SysTopics sys = new SysTopics(state, activity);
      sys.publish();
      timer.scheduleWithFixedDelay(sys::publish, sysSeconds, sysSeconds, TimeUnit.SECONDS);
    }
  }

  Future<?> pollRegularly(Runnable poll) {
    return timer.scheduleWithFixedDelay(poll, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
  }

  private void pollAcl() {
    if (acl.poll()) {
      state.sessions().apply(acl.current());
    }
  }

  public Activity activity() {
    return activity;
  }

  public SessionAdmin sessionAdmin() {
    return new LocalSessionAdmin(state.sessions(), journal);
  }

  /**
   * Publishes for a route, past any ACL. The message's time is moved on as a client's would be.
   *
   * @return completes on the journal's thread once all is on disk, or fails with a {@link
   *     StoppingException} while stopping
   */
  public CompletableFuture<Void> publish(Publication message, boolean subscribersOnly) {
    return durably(
        () -> {
          if (subscribersOnly) {
            state.publishToSubscribers(message);
          } else {
            state.publish(clock.spread(message));
          }
        });
  }

  /**
   * Keeps the message as the server's own will for its topic. It is published just before the
   * connections close, or at the start after a crash. An empty payload cancels the topic's will.
   *
   * @return as for {@link #publish}
   */
  public CompletableFuture<Void> setWill(Publication message, boolean subscribersOnly) {
    return durably(() -> state.setServerWill(message, subscribersOnly));
  }

  private CompletableFuture<Void> durably(Runnable change) {
    if (closed) {
      return CompletableFuture.failedFuture(new StoppingException("The MQTT server is stopping"));
    }
    change.run();
    return journal.sync();
  }

  @Override
  public void close() {
    closed = true;
    timer.shutdownNow();
    state.publishServerWills();
    state.close();
  }
}
