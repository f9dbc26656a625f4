package io.iotdbmqtt.iotdb;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps wrong passwords away from IoTDB. Newer releases lock a user out after five failed logins
 * from one address in ten minutes, and all our sessions and devices come from one address.
 *
 * <p>A user has one password. So while the known one still works, any other is refused without
 * being sent. Where none is known, a password that was refused is sent again only rarely.
 */
final class LockoutGuard {
  private static final Duration LOCKOUT_RECHECK = Duration.ofSeconds(5);

  /** With these two, repeats add at most three failures to any ten minutes. */
  private static final Duration FIRST_REPEAT = Duration.ofSeconds(5);

  private static final Duration LATER_REPEATS = Duration.ofMinutes(5);
  private static final int MAX_USERS = 10_000;
  private static final int MAX_REFUSED_PASSWORDS = 16;

  /** Opens a session in IoTDB. */
  @FunctionalInterface
  interface Login {
    Connection open(Credentials credentials) throws IoTDBException;
  }

  /** One user's failures since the last success. Its monitor puts that user's logins in a row. */
  private static final class Failures {
    final Set<HashCode> refusedPasswords = ConcurrentHashMap.newKeySet();
    volatile @Nullable IoTDBException last;
    volatile Instant repeatAt = Instant.MIN;
  }

  private final BooleanSupplier serverLocksOut;
  private final InstantSource clock;

  /** One entry for each user of IoTDB. */
  private final Map<String, Credentials> expected = new ConcurrentHashMap<>();

  private final Cache<String, Failures> failuresByUser =
      Caffeine.newBuilder().maximumSize(MAX_USERS).executor(Runnable::run).build();

  LockoutGuard(BooleanSupplier serverLocksOut, InstantSource clock) {
    this.serverLocksOut = serverLocksOut;
    this.clock = clock;
  }

  /** Names a login that is thought to work, unless one is known for that user. */
  void expect(Credentials credentials) {
    expected.putIfAbsent(credentials.user(), credentials);
  }

  /** Why {@link #open} would fail without asking IoTDB; null if it would ask. It never blocks. */
  @Nullable IoTDBException knownFailure(Credentials offered) {
    Failures failures = failuresByUser.getIfPresent(offered.user());
    IoTDBException last = failures == null ? null : failures.last;
    if (failures == null || last == null || !clock.instant().isBefore(failures.repeatAt)) {
      return null;
    }
    return last.isLockout() || failures.refusedPasswords.contains(digest(offered)) ? last : null;
  }

  Connection open(Credentials offered, Login login) throws IoTDBException {
    Failures failures = failuresByUser.get(offered.user(), user -> new Failures());
    synchronized (failures) {
      IoTDBException known = knownFailure(offered);
      if (known != null) {
        throw known;
      }
      Credentials usual = expected.get(offered.user());
      if (usual != null && !usual.matches(offered) && stillWorks(usual, failures, login)) {
        throw new IoTDBException(Kind.LOGIN, "That is not the password of " + offered.user());
      }
      return attempt(offered, failures, login);
    }
  }

  private boolean stillWorks(Credentials usual, Failures failures, Login login)
      throws IoTDBException {
    try {
      attempt(usual, failures, login).close();
      return true;
    } catch (IoTDBException e) {
      if (e.kind() != Kind.LOGIN) {
        throw e;
      }
      return false;
    }
  }

  private Connection attempt(Credentials offered, Failures failures, Login login)
      throws IoTDBException {
    try {
      Connection connection = login.open(offered);
      expected.put(offered.user(), offered);
      failures.last = null;
      failures.refusedPasswords.clear();
      return connection;
    } catch (IoTDBException e) {
      if (e.isLockout()) {
        // A login during a lockout does not lengthen it.
        failures.repeatAt = clock.instant().plus(LOCKOUT_RECHECK);
        failures.last = e;
      } else if (e.kind() == Kind.LOGIN) {
        expected.remove(offered.user(), offered);
        noteRefusal(offered, failures, e);
      }
      throw e;
    }
  }

  private void noteRefusal(Credentials offered, Failures failures, IoTDBException refusal) {
    if (serverLocksOut.getAsBoolean()) {
      failures.repeatAt =
          clock.instant().plus(failures.last == null ? FIRST_REPEAT : LATER_REPEATS);
      if (failures.refusedPasswords.size() < MAX_REFUSED_PASSWORDS) {
        failures.refusedPasswords.add(digest(offered));
      }
      failures.last = refusal;
    }
  }

  private static HashCode digest(Credentials credentials) {
    return Hashing.sha256().hashString(credentials.password(), UTF_8);
  }
}
