package io.iotdbmqtt.iotdb;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.message.Authenticator;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks logins against IoTDB, and keeps each user's newest working one: to let that user in during
 * an outage, and to write that user's rows. It holds one entry for each user that IoTDB has.
 */
@API(status = API.Status.INTERNAL)
public final class Logins implements Authenticator, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Logins.class);
  private static final Duration ACCEPTED_FOR = Duration.ofSeconds(2);
  private static final Duration REFUSED_FOR = Duration.ofSeconds(1);
  private static final Duration RECHECK_AFTER = Duration.ofSeconds(20);
  private static final Duration RECHECK_TICK = Duration.ofSeconds(1);
  private static final Duration RECHECK_GAP = Duration.ofMillis(10);
  private static final Duration ANSWER_WITHIN = Duration.ofSeconds(6);
  private static final int THREADS = 4;
  private static final int MAX_WAITING = 10_000;
  private static final int MAX_LENGTH = 1024;

  private record Known(Credentials credentials, Instant confirmedAt, boolean stored) {
    boolean isYoungerThan(Duration age) {
      return Duration.between(confirmedAt, Instant.now()).abs().compareTo(age) < 0;
    }
  }

  private final IoTDB iotdb;
  private final PasswordStore passwords;
  private final Map<String, Known> known = new ConcurrentHashMap<>();
  private final Map<Credentials, CompletableFuture<Verdict>> asking = new ConcurrentHashMap<>();
  private final Cache<Credentials, Boolean> refused =
      Caffeine.newBuilder()
          .maximumSize(MAX_WAITING)
          .expireAfterWrite(REFUSED_FOR)
          .executor(Runnable::run)
          .build();
  private final List<Consumer<String>> listeners = new CopyOnWriteArrayList<>();
  private final ExecutorService askers =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          0,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(MAX_WAITING),
          Threads.named("login"));
  private final Thread rechecker;

  Logins(IoTDB iotdb, Store store) {
    this.iotdb = iotdb;
    passwords = new PasswordStore(store);
    passwords
        .readAll()
        .forEach(each -> known.put(each.user(), new Known(each, Instant.EPOCH, true)));
    known.values().forEach(login -> iotdb.expect(login.credentials));
    rechecker = Threads.start("login-recheck", this::recheck);
  }

  public static Logins of(CamelContext context) {
    return Parts.get(context, Logins.class, () -> new Logins(IoTDB.of(context), Store.of(context)));
  }

  @Override
  public CompletionStage<Verdict> check(String user, String password) {
    Credentials offered = new Credentials(user, password);
    if (user.isEmpty()
        || user.length() + password.length() > MAX_LENGTH
        || refused.getIfPresent(offered) != null) {
      return CompletableFuture.completedStage(Verdict.REFUSED);
    }
    Known same = knownAs(offered);
    if (same != null && (same.isYoungerThan(ACCEPTED_FOR) || iotdb.isKnownToBeDown())) {
      return CompletableFuture.completedStage(Verdict.ACCEPTED);
    }
    return askOnce(offered)
        .thenApply(
            verdict ->
                verdict == Verdict.UNAVAILABLE && knownAs(offered) != null
                    ? Verdict.ACCEPTED
                    : verdict);
  }

  @Override
  public void onRevoked(Consumer<String> listener) {
    listeners.add(listener);
  }

  /** What {@link #open} would log in with: a session is good for as long as this stays equal. */
  public @Nullable Credentials current(@Nullable String user) {
    Known login = user == null ? null : known.get(user);
    return login == null ? null : login.credentials;
  }

  /**
   * Whether {@link #open} would ask IoTDB now. It is false while the user has no working password
   * or is locked out, and turns true by itself when another try is due. It never blocks.
   */
  public boolean isWorthTrying(@Nullable String user) {
    Credentials login = current(user);
    if (login != null) {
      return iotdb.knownFailure(login) == null;
    }
    return isOwn(user) && iotdb.knownOwnFailure() == null;
  }

  /**
   * A session with the user's newest working login; null is {@code iotdb_user}. It blocks, but
   * fails at once unless the login {@linkplain #isWorthTrying is worth trying}.
   */
  public Connection open(@Nullable String user, Model model) throws IoTDBException {
    for (Credentials login = current(user); login != null; login = current(user)) {
      try {
        return iotdb.open(login, model);
      } catch (IoTDBException e) {
        if (e.kind() != Kind.LOGIN) {
          throw e;
        }
        revoke(login);
      }
    }
    if (isOwn(user)) {
      return iotdb.open(model);
    }
    throw new IoTDBException(
        Kind.LOGIN,
        "IoTDB no longer accepts the login of "
            + Text.printable(user)
            + ". That user's messages wait until a client connects with the new password");
  }

  private boolean isOwn(@Nullable String user) {
    return user == null || user.equals(iotdb.ownUser());
  }

  private @Nullable Known knownAs(Credentials offered) {
    Known login = known.get(offered.user());
    return login != null && login.credentials.matches(offered) ? login : null;
  }

  /** All who offer the same login at the same time share one question to IoTDB. */
  private CompletableFuture<Verdict> askOnce(Credentials offered) {
    CompletableFuture<Verdict> answer = new CompletableFuture<>();
    CompletableFuture<Verdict> earlier = asking.putIfAbsent(offered, answer);
    if (earlier != null) {
      return earlier;
    }
    answer
        .completeOnTimeout(Verdict.UNAVAILABLE, ANSWER_WITHIN.toMillis(), TimeUnit.MILLISECONDS)
        .whenComplete((verdict, never) -> asking.remove(offered, answer));
    try {
      answer.completeAsync(() -> ask(offered), askers);
    } catch (RejectedExecutionException tooMany) {
      answer.complete(Verdict.UNAVAILABLE);
    }
    return answer;
  }

  private Verdict ask(Credentials offered) {
    try {
      iotdb.open(offered, Model.TREE).close();
      remember(offered);
      return Verdict.ACCEPTED;
    } catch (IoTDBException e) {
      if (e.kind() != Kind.LOGIN) {
        return Verdict.UNAVAILABLE;
      }
      refused.put(offered, true);
      revoke(offered);
      return Verdict.REFUSED;
    }
  }

  private synchronized void remember(Credentials working) {
    Known same = knownAs(working);
    boolean stored = (same != null && same.stored) || store(() -> passwords.put(working));
    Known old = known.put(working.user(), new Known(working, Instant.now(), stored));
    if (old != null && same == null) {
      announceRevoked(working.user());
    }
  }

  private synchronized void revoke(Credentials failed) {
    if (knownAs(failed) != null) {
      known.remove(failed.user());
      store(() -> passwords.remove(failed.user()));
      announceRevoked(failed.user());
    }
  }

  private void announceRevoked(String user) {
    LOG.info("IoTDB no longer accepts the earlier login of {}.", Text.printable(user));
    listeners.forEach(listener -> listener.accept(user));
  }

  private static boolean store(Runnable change) {
    try {
      change.run();
      return true;
    } catch (StoreException e) {
      LOG.debug("A login stays in memory until it is checked again", e);
      return false;
    }
  }

  /** So that a wrong {@code iotdb_password} is reported before a checkpoint needs it. */
  private boolean checkOwn() {
    try {
      iotdb.open(Model.TREE).close();
      return true;
    } catch (IoTDBException e) {
      return e.kind() == Kind.LOGIN;
    }
  }

  private void recheck() throws InterruptedException {
    boolean ownChecked = false;
    while (true) {
      Thread.sleep(RECHECK_TICK.toMillis());
      ownChecked = ownChecked || (iotdb.state().up() && checkOwn());
      for (Known login : known.values()) {
        if (!login.isYoungerThan(RECHECK_AFTER) && iotdb.state().up()) {
          try {
            askOnce(login.credentials).get();
          } catch (ExecutionException e) {
            LOG.warn("A login could not be checked", e);
          }
          Thread.sleep(RECHECK_GAP.toMillis());
        }
      }
    }
  }

  @Override
  public void close() {
    Threads.stop(rechecker);
    askers.shutdownNow();
    asking.values().forEach(answer -> answer.complete(Verdict.UNAVAILABLE));
  }
}
