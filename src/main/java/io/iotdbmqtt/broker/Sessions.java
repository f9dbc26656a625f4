package io.iotdbmqtt.broker;

import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Begins, resumes and ends sessions, and publishes their wills. Any thread may call it. */
final class Sessions implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Sessions.class);

  private final Map<String, Session> byClientId = new HashMap<>();

  /** Those with no connection, the longest away first. */
  private final Set<Session> away = new LinkedHashSet<>();

  private final ScheduledThreadPoolExecutor timers =
      new ScheduledThreadPoolExecutor(1, Threads.named("sessions"));
  private final Ledger ledger;
  private final Router router;
  private final ReceiveClock clock;
  private final Acl acl;
  private final Limits limits;
  private final Outbox.Quota quota;
  private final Budget willMemory;
  private final LogLimit surplusLog = LogLimit.perMinute(1);
  private long nextNumber;

  /** What a CONNECT asks for. */
  record Request(
      String clientId,
      @Nullable String user,
      boolean cleanStart,
      long expirySeconds,
      @Nullable Will will) {}

  /** The answer, to be sent once the ticket is on disk. */
  record Attached(Session session, boolean present, long ticket) {}

  Sessions(Ledger ledger, Router router, ReceiveClock clock, Acl acl, Limits limits) {
    this.ledger = ledger;
    this.router = router;
    this.clock = clock;
    this.acl = acl;
    this.limits = limits;
    quota = new Outbox.Quota(limits.queuedMessages(), new Budget(limits.queueBytes()));
    willMemory = new Budget(limits.willBytes());
    timers.setRemoveOnCancelPolicy(true);
  }

  Attached attach(Request request, Link link) throws Refusal {
    Rights rights = acl.rightsOf(request.user(), request.clientId());
    Will will = request.will();
    if (will != null && !rights.mayWrite(will.message().topic())) {
      throw Refusal.notAuthorized("the ACL forbids its will on " + will.message().topic());
    }
    synchronized (ledger) {
      if (will != null && !willMemory.covers(Budget.sizeOf(will.message()))) {
        throw Refusal.overQuota("wills fill their share of the heap; raise -Xmx in JAVA_OPTS");
      }
      Session session = takeOver(request);
      boolean present = session != null;
      if (session == null) {
        session = create(nextNumber, request.clientId(), request.user(), rights);
        session.stored = request.expirySeconds() > 0;
      }
      away.remove(session);
      cancelTimer(session);
      // This also calls off a delayed will (MQTT-3.1.3-9).
      setWill(session, will);
      session.link = link;
      session.disowned = false;
      session.expirySeconds = request.expirySeconds();
      session.leftAtMillis = Session.ONLINE;
      session.outbox.rewind();
      ledger.saveSession(session);
      return new Attached(session, present, ledger.commit());
    }
  }

  /** The client has said DISCONNECT, which may call off its will and change its expiry. */
  void amend(Session session, Link link, boolean keepWill, long expirySeconds) {
    synchronized (ledger) {
      if (session.link == link) {
        session.expirySeconds = expirySeconds;
        setWill(session, keepWill ? session.will : null);
      }
    }
  }

  void detach(Session session, Link link) {
    synchronized (ledger) {
      if (session.link == link) {
        leave(session);
        endSurplus();
        ledger.commit();
      }
    }
  }

  List<SessionInfo> list() {
    synchronized (ledger) {
      return byClientId.values().stream()
          .map(
              s ->
                  new SessionInfo(
                      s.clientId,
                      s.user,
                      s.link != null,
                      s.link != null ? null : Instant.ofEpochMilli(s.leftAtMillis).toString(),
                      s.link != null || s.expirySeconds == Session.NEVER_EXPIRES
                          ? null
                          : Instant.ofEpochMilli(s.leftAtMillis)
                              .plusSeconds(s.expirySeconds)
                              .toString(),
                      s.subscriptions.size(),
                      s.outbox.size(),
                      s.outbox.bytes(),
                      s.dropped))
          .sorted(Comparator.comparingLong(SessionInfo::queuedBytes).reversed())
          .toList();
    }
  }

  boolean remove(String clientId) {
    synchronized (ledger) {
      Session session = byClientId.get(clientId);
      if (session == null) {
        return false;
      }
      if (session.link != null) {
        session.link.dismiss(Disconnect.ADMINISTRATIVE_ACTION, "an operator removed its session");
        session.link = null;
      }
      end(session);
      ledger.commit();
      return true;
    }
  }

  void revoke(String user) {
    synchronized (ledger) {
      for (Session session : byClientId.values()) {
        if (user.equals(session.user)) {
          session.disowned = true;
          ledger.saveSession(session);
          if (session.link != null) {
            session.link.dismiss(Disconnect.NOT_AUTHORIZED, "its login no longer works in IoTDB");
          }
        }
      }
      ledger.commit();
    }
  }

  /** A session from disk. The caller holds the lock, and ends with {@link #restored}. */
  Session restore(long number, String clientId, @Nullable String user) {
    return create(number, clientId, user, acl.rightsOf(user, clientId));
  }

  /** Clients that were connected at a crash count as having left now. */
  void restored() {
    List<Session> all = List.copyOf(byClientId.values());
    for (Session session : all) {
      if (session.will != null) {
        willMemory.take(Budget.sizeOf(session.will.message()));
      }
      if (session.leftAtMillis == Session.ONLINE) {
        session.leftAtMillis = System.currentTimeMillis();
        ledger.saveSession(session);
      }
    }
    all.stream().sorted(Comparator.comparingLong(s -> s.leftAtMillis)).forEach(away::add);
    all.forEach(this::age);
    ledger.commit();
  }

  /** The session to resume, if there is one. */
  private @Nullable Session takeOver(Request request) throws Refusal {
    Session old = byClientId.get(request.clientId());
    if (old == null) {
      return null;
    }
    boolean sameUser = Objects.equals(old.user, request.user());
    if (!sameUser && !old.disowned) {
      throw Refusal.notAuthorized("the client id has a session of another user");
    }
    if (old.link != null) {
      // MQTT-3.1.4-3
      old.link.dismiss(Disconnect.SESSION_TAKEN_OVER, "another connection has its client id");
      leave(old);
    }
    if (away.contains(old) && (request.cleanStart() || !sameUser)) {
      end(old);
    }
    return byClientId.get(request.clientId());
  }

  private Session create(long number, String clientId, @Nullable String user, Rights rights) {
    Session session = new Session(number, clientId, user, rights, ledger, quota);
    byClientId.put(clientId, session);
    nextNumber = number + 1;
    return session;
  }

  private void leave(Session session) {
    session.link = null;
    session.leftAtMillis = System.currentTimeMillis();
    session.outbox.dropUnassured();
    away.add(session);
    ledger.saveSession(session);
    age(session);
  }

  /** Does what is due for a session that is away, and sets a timer for what comes next. */
  private void age(Session session) {
    long awayMillis = Math.max(0, System.currentTimeMillis() - session.leftAtMillis);
    long next =
        session.expirySeconds == Session.NEVER_EXPIRES
            ? Long.MAX_VALUE
            : session.expirySeconds * 1000;
    if (awayMillis >= next) {
      end(session);
      return;
    }
    if (session.will != null) {
      long delayMillis = session.will.delaySeconds() * 1000;
      if (awayMillis >= delayMillis) {
        publishWill(session);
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

  private void onTimer(Session session) {
    synchronized (ledger) {
      if (away.contains(session) && !timers.isShutdown()) {
        age(session);
        ledger.commit();
      }
    }
  }

  private void endSurplus() {
    while (away.size() > limits.absentSessions()) {
      Session oldest = away.iterator().next();
      if (surplusLog.allows()) {
        LOG.warn(
            "More than {} sessions wait for their clients, so the oldest end, such as that of {}. Clients that make up a new id each time should use clean sessions.",
            limits.absentSessions(),
            Text.printable(oldest.clientId));
      }
      end(oldest);
    }
  }

  private void end(Session session) {
    byClientId.remove(session.clientId);
    away.remove(session);
    cancelTimer(session);
    router.withdraw(session);
    ledger.removeSession(session);
    session.stored = false;
    publishWill(session);
  }

  private void publishWill(Session session) {
    Will will = session.will;
    if (will != null) {
      setWill(session, null);
      ledger.saveSession(session);
      Publication message = clock.stampAgain(will.message());
      router.route(message, session);
      ledger.commit(message);
    }
  }

  private void setWill(Session session, @Nullable Will will) {
    if (session.will != null) {
      willMemory.giveBack(Budget.sizeOf(session.will.message()));
    }
    if (will != null) {
      willMemory.take(Budget.sizeOf(will.message()));
    }
    session.will = will;
  }

  private static void cancelTimer(Session session) {
    if (session.timer != null) {
      session.timer.cancel(false);
      session.timer = null;
    }
  }

  @Override
  public void close() {
    synchronized (ledger) {
      timers.shutdownNow();
    }
  }
}
