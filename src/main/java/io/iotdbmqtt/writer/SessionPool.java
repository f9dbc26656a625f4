package io.iotdbmqtt.writer;

import io.iotdbmqtt.iotdb.Credentials;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.Logins;
import io.iotdbmqtt.rows.Model;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A writer's sessions, one for each user. Its thread inserts; any thread may close them. */
final class SessionPool {
  private static final int MAX_SESSIONS = 100;

  /** Long, since one call may create many thousand series. A dead node is noticed sooner. */
  private static final Duration INSERT_TIMEOUT = Duration.ofMinutes(5);

  /** A firewall may have dropped an idle connection, and finding that out would cost a redo. */
  private static final Duration MAX_AGE = Duration.ofMinutes(2);

  /** IoTDB lets a dropped user write on in a session that is open. Root cannot be dropped. */
  private static final Duration MAX_AGE_IF_DROPPABLE = Duration.ofSeconds(5);

  private record OpenSession(InsertSession session, @Nullable Credentials login, long openedAt) {
    boolean isFresh() {
      boolean droppable = login != null && !login.user().equals("root");
      return System.nanoTime() - openedAt < (droppable ? MAX_AGE_IF_DROPPABLE : MAX_AGE).toNanos();
    }
  }

  private final Model model;
  private final Logins logins;
  private final boolean ownIsRoot;
  private final Map<Optional<String>, OpenSession> byUser = new ConcurrentHashMap<>();

  SessionPool(Model model, Logins logins, boolean ownIsRoot) {
    this.ownIsRoot = ownIsRoot;
    this.model = model;
    this.logins = logins;
  }

  /** One call, as the user; null is {@code iotdb_user}. */
  void insert(@Nullable String user, List<Tablet> tablets) throws IoTDBException {
    sessionOf(user).insert(tablets, this::insertAsRoot);
  }

  private boolean insertAsRoot(Tablet tablet) throws IoTDBException {
    if (!ownIsRoot || !logins.isWorthTrying(null)) {
      return false;
    }
    InsertSession root;
    try {
      root = sessionOf(null);
    } catch (IoTDBException e) {
      if (e.concernsOneUser()) {
        return false;
      }
      throw e;
    }
    root.insertAsStandIn(tablet);
    return true;
  }

  private InsertSession sessionOf(@Nullable String user) throws IoTDBException {
    Optional<String> key = Optional.ofNullable(user);
    Credentials login = logins.current(user);
    OpenSession open = byUser.get(key);
    if (open == null || !Objects.equals(open.login, login)) {
      close(key);
      // A stand-in's session must not push out the one that has called it.
      if (user != null && logins.isWorthTrying(user)) {
        makeRoom();
      }
      open = new OpenSession(open(user), login, System.nanoTime());
    } else if (!open.isFresh()) {
      open = new OpenSession(renew(open.session, user), login, System.nanoTime());
    }
    byUser.put(key, open);
    return open.session;
  }

  private InsertSession open(@Nullable String user) throws IoTDBException {
    return new InsertSession(logins.open(user, model).waitAtMost(INSERT_TIMEOUT));
  }

  /** Keeps the old one if IoTDB cannot check a login just now, as when guesses lock a user out. */
  private InsertSession renew(InsertSession old, @Nullable String user) throws IoTDBException {
    try {
      InsertSession fresh = open(user);
      old.close();
      return fresh;
    } catch (IoTDBException e) {
      if (e.kind() == IoTDBException.Kind.RETRY) {
        return old;
      }
      close(Optional.ofNullable(user));
      throw e;
    }
  }

  /** Later inserts connect anew. */
  void closeAll() {
    byUser.keySet().forEach(this::close);
  }

  /** Drops the newest: users come round in turn, so the oldest would be needed next. */
  private void makeRoom() {
    if (byUser.size() >= MAX_SESSIONS) {
      byUser.entrySet().stream()
          .max(
              Comparator.comparingLong(
                  each -> each.getValue().isFresh() ? each.getValue().openedAt : Long.MAX_VALUE))
          .ifPresent(each -> close(each.getKey()));
    }
  }

  private void close(Optional<String> user) {
    OpenSession open = byUser.remove(user);
    if (open != null) {
      open.session.close();
    }
  }
}
