package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.broker.security.Acl;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Begins, resumes and ends sessions. Any thread may call its public methods; the others need the
 * lock.
 */
@API(status = API.Status.INTERNAL)
public final class SessionRegistry {
  private static final Logger LOG = LoggerFactory.getLogger(SessionRegistry.class);

  private final Map<String, MqttSession> byClientId = new HashMap<>();

  /** Those with no connection, the longest away first. */
  private final Set<MqttSession> away = new LinkedHashSet<>();

  private final ScheduledThreadPoolExecutor timers =
      new ScheduledThreadPoolExecutor(1, Threads.named("sessions"));
  private final BrokerState state;
  private final SessionStore store;
  private final long defaultExpiryMillis;
  private final long maxDisconnected;
  private final LogLimit surplusLog = LogLimit.perMinute(1);
  private final LogLimit expiryLog = LogLimit.perMinute(10);
  private Acl acl = Acl.NONE;
  private boolean started;
  private long nextNumber;

  SessionRegistry(BrokerState state, Optional<Duration> defaultExpiry, long maxDisconnected) {
    this.state = state;
    this.maxDisconnected = maxDisconnected;
    store = state.store;
    defaultExpiryMillis = defaultExpiry.map(Duration::toMillis).orElse(Long.MAX_VALUE);
    timers.setRemoveOnCancelPolicy(true);
  }

  public SessionHandle attach(SessionRequest request, SessionConnection connection)
      throws ConnectRefusedException {
    synchronized (store) {
      MqttSession old = byClientId.get(request.clientId());
      checkWill(request, old);
      MqttSession session = old == null ? null : takeOver(old, request);
      boolean present = session != null;
      if (session == null) {
        session = create(nextNumber, request.clientId(), request.user());
        session.stored = request.expirySeconds() > 0;
      }
      away.remove(session);
      cancelTimer(session);
      // This also calls off a delayed will (MQTT-3.1.3-9).
      state.wills.set(session, request.will());
      session.certificateName = request.certificateName();
      session.follow(acl);
      session.connection = connection;
      session.disowned = false;
      session.expirySeconds = request.expirySeconds();
      session.leftAtMillis = MqttSession.ONLINE;
      session.queue.inFlight.rewind();
      store.saveSession(session);
      return new SessionHandle(
          state, session, connection, new SessionHandle.Result<>(present, store.commit()));
    }
  }

  private void checkWill(SessionRequest request, @Nullable MqttSession old)
      throws ConnectRefusedException {
    Will will = request.will();
    if (will == null) {
      return;
    }
    String name = request.certificateName() == null ? request.user() : request.certificateName();
    if (!acl.forClient(name, request.clientId()).mayWrite(will.message().topic())) {
      throw ConnectRefusedException.notAuthorized(
          "the ACL forbids its will on " + will.message().topic());
    }
    if (!state.wills.hasRoomFor(will, old == null ? null : old.will)) {
      throw ConnectRefusedException.overQuota(
          "wills fill their share of the heap; raise -Xmx in JAVA_OPTS");
    }
  }

  /** The session to resume, if there is one. */
  private @Nullable MqttSession takeOver(MqttSession old, SessionRequest request)
      throws ConnectRefusedException {
    boolean sameUser = Objects.equals(old.user, request.user());
    // A device may change from a password to a certificate that stands for the same user.
    boolean sameOwner =
        old.certificateName == null
            ? sameUser
            : old.certificateName.equals(request.certificateName());
    if (!sameOwner && !old.disowned) {
      throw ConnectRefusedException.notAuthorized("the client id has a session of another user");
    }
    if (old.connection != null) {
      // MQTT-3.1.4-3
      old.connection.disconnect(
          Disconnect.SESSION_TAKEN_OVER, "another connection has its client id");
      leave(old);
    }
    if (away.contains(old) && (request.cleanStart() || !sameUser || !sameOwner)) {
      end(old);
    }
    return byClientId.get(request.clientId());
  }

  void detach(MqttSession session) {
    leave(session);
    while (away.size() > maxDisconnected) {
      MqttSession oldest = away.iterator().next();
      if (surplusLog.allows()) {
        LOG.warn(
            "More than {} sessions wait for their clients, so the oldest end, such as that of {}. Clients that make up a new id each time should use clean sessions.",
            maxDisconnected,
            Text.printable(oldest.clientId));
      }
      end(oldest);
    }
  }

  /** The user's login has stopped working in IoTDB. */
  public void revoke(String user) {
    synchronized (store) {
      for (MqttSession session : byClientId.values()) {
        if (user.equals(session.user)) {
          session.disowned = true;
          store.saveSession(session);
          if (session.connection != null) {
            session.connection.disconnect(
                Disconnect.NOT_AUTHORIZED, "its login no longer works in IoTDB");
          }
        }
      }
      store.commit();
    }
  }

  /** From now on it also governs the subscriptions, queues and wills that exist. */
  public void apply(Acl rules) {
    synchronized (store) {
      acl = rules;
      byClientId.values().forEach(session -> session.follow(rules));
    }
  }

  /** The largest queue first. */
  public List<SessionInfo> list() {
    List<SessionInfo> all = new ArrayList<>();
    synchronized (store) {
      byClientId.values().forEach(session -> all.add(describe(session)));
    }
    all.sort(
        Comparator.comparingLong(SessionInfo::queuedBytes)
            .reversed()
            .thenComparing(SessionInfo::clientId));
    return all;
  }

  private SessionInfo describe(MqttSession session) {
    long left = session.leftAtMillis;
    long expiry = expiryMillis(session);
    return new SessionInfo(
        session.clientId,
        session.user,
        session.connection != null,
        left == MqttSession.ONLINE ? null : toSecond(left),
        left == MqttSession.ONLINE || expiry == Long.MAX_VALUE ? null : toSecond(left + expiry),
        session.subscriptions.size(),
        session.queue.size(),
        session.queue.usage.bytes(),
        session.dropped);
  }

  private static String toSecond(long millis) {
    return Instant.ofEpochSecond(millis / 1000).toString();
  }

  /**
   * False if there is no such session. Before the start no ACL is known, so its will is dropped.
   */
  public boolean remove(String clientId) {
    synchronized (store) {
      MqttSession session = byClientId.get(clientId);
      if (session == null) {
        return false;
      }
      if (session.connection != null) {
        session.connection.disconnect(
            Disconnect.ADMINISTRATIVE_ACTION, "an operator removed its session");
        session.connection = null;
      }
      if (!started) {
        state.wills.set(session, null);
      }
      end(session);
      store.commit();
      return true;
    }
  }

  int count() {
    return byClientId.size();
  }

  int disconnectedCount() {
    return away.size();
  }

  MqttSession create(long number, String clientId, @Nullable String user) {
    MqttSession session = new MqttSession(number, clientId, user, state);
    byClientId.put(clientId, session);
    nextNumber = number + 1;
    return session;
  }

  /** Clients that were connected at a crash count as having left now. */
  void start(Acl rules) {
    apply(rules);
    started = true;
    List<MqttSession> all = List.copyOf(byClientId.values());
    for (MqttSession session : all) {
      if (session.leftAtMillis == MqttSession.ONLINE) {
        session.leftAtMillis = System.currentTimeMillis();
        store.saveSession(session);
      }
    }
    all.stream().sorted(Comparator.comparingLong(s -> s.leftAtMillis)).forEach(away::add);
    all.forEach(this::age);
  }

  private void leave(MqttSession session) {
    session.connection = null;
    session.leftAtMillis = System.currentTimeMillis();
    session.queue.onDisconnect();
    away.add(session);
    store.saveSession(session);
    age(session);
  }

  private long expiryMillis(MqttSession session) {
    return session.expirySeconds == SessionRequest.NEVER_EXPIRES
        ? defaultExpiryMillis
        : session.expirySeconds * 1000;
  }

  /** Does what is due for a session that is away, and sets a timer for what comes next. */
  private void age(MqttSession session) {
    long awayMillis = Math.max(0, System.currentTimeMillis() - session.leftAtMillis);
    long next = expiryMillis(session);
    if (awayMillis >= next) {
      if (session.expirySeconds == SessionRequest.NEVER_EXPIRES && expiryLog.allows()) {
        LOG.info(
            "The session of '{}' has passed {}, and ends with {} queued messages.",
            Text.printable(session.clientId),
            MqttSettings.SESSION_EXPIRY.key(),
            session.queue.size());
      }
      end(session);
      return;
    }
    if (session.will != null) {
      long delayMillis = session.will.delaySeconds() * 1000;
      if (awayMillis >= delayMillis) {
        state.wills.publish(session);
      } else {
        next = Math.min(next, delayMillis);
      }
    }
    cancelTimer(session);
    if (next != Long.MAX_VALUE && !timers.isShutdown()) {
      session.timer =
          timers.schedule(() -> onTimer(session), next - awayMillis, TimeUnit.MILLISECONDS);
    }
  }

  private void onTimer(MqttSession session) {
    synchronized (store) {
      if (away.contains(session) && !timers.isShutdown()) {
        age(session);
        store.commit();
      }
    }
  }

  private void end(MqttSession session) {
    byClientId.remove(session.clientId);
    away.remove(session);
    cancelTimer(session);
    state.router.withdraw(session);
    session.unreleased.clear();
    store.removeSession(session);
    state.wills.publish(session);
  }

  private static void cancelTimer(MqttSession session) {
    if (session.timer != null) {
      session.timer.cancel(false);
      session.timer = null;
    }
  }

  void stopTimers() {
    timers.shutdownNow();
  }
}
