package io.iotdbmqtt.broker.security;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Ticker;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.hash.HashFunction;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import io.iotdbmqtt.message.Authenticator.Verdict;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * Limits failed logins without locking out the good clients beside a bad one. A client that keeps
 * failing is refused for the rest of the minute. Past many failures of one address and user,
 * whatever the client ids, their logins take turns, and only a failure uses a turn up.
 *
 * <p>While IoTDB cannot be asked, a known password still gets in, so a guess can still be tested.
 * Each different password that gets no verdict thus counts as a failure, and so does one whose
 * check has not ended. A device that keeps trying its one password counts once.
 */
final class FailedLoginLimiter {
  static final int FAILURES_OF_A_CLIENT = 10;
  static final int FAILURES_OF_A_SOURCE = 100;

  private static final int TURNS_A_SECOND = 10;
  private static final int REMEMBERED = 20_000;

  private final Ticker ticker;
  private final Cache<Long, Failures> failures;
  private final HashFunction hash;

  /** The passwords that are being checked, by source. */
  private final Map<Long, Multiset<Long>> underWay = new HashMap<>();

  enum Turn {
    GO,
    WAIT,
    REFUSE
  }

  /** Keyed hashes of who is trying, so that no password is kept. */
  record Attempt(long client, long source, long password) {}

  private final class Failures {
    int count;
    double turns = TURNS_A_SECOND;
    long refilledAt = ticker.read();
  }

  FailedLoginLimiter(Ticker ticker) {
    this.ticker = ticker;
    failures =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .ticker(ticker)
            .maximumSize(REMEMBERED)
            .expireAfterWrite(Duration.ofMinutes(1))
            .build();
    SecureRandom random = new SecureRandom();
    hash = Hashing.sipHash24(random.nextLong(), random.nextLong());
  }

  /** Clients with no id are told apart by the password that they try. */
  Attempt attempt(String host, String user, String clientId, String password) {
    return new Attempt(
        hash(host, user, clientId, clientId.isEmpty() ? password : ""),
        hash(host, user),
        hash(host, user, password));
  }

  /** After {@link Turn#GO}, tell {@link #settle} the outcome. */
  synchronized Turn ask(Attempt attempt) {
    Turn turn = turnOf(attempt);
    if (turn == Turn.GO) {
      underWay
          .computeIfAbsent(attempt.source(), unused -> HashMultiset.create())
          .add(attempt.password());
    }
    return turn;
  }

  private Turn turnOf(Attempt attempt) {
    Failures client = failures.getIfPresent(attempt.client());
    if (client != null && client.count >= FAILURES_OF_A_CLIENT) {
      return Turn.REFUSE;
    }
    Failures earlier = failures.getIfPresent(attempt.source());
    Multiset<Long> open = underWay.get(attempt.source());
    int count =
        (earlier == null ? 0 : earlier.count) + (open == null ? 0 : open.elementSet().size());
    if (count < FAILURES_OF_A_SOURCE) {
      return Turn.GO;
    }
    Failures source = failures.get(attempt.source(), unused -> new Failures());
    long now = ticker.read();
    double earned = Math.max(0, now - source.refilledAt) / 1e9 * TURNS_A_SECOND;
    source.turns = Math.min(TURNS_A_SECOND, source.turns + earned);
    source.refilledAt = now;
    if (source.turns < 1) {
      return Turn.WAIT;
    }
    source.turns--;
    return Turn.GO;
  }

  synchronized void settle(Attempt attempt, Verdict verdict) {
    Multiset<Long> open = underWay.get(attempt.source());
    if (open != null && open.remove(attempt.password()) && open.isEmpty()) {
      underWay.remove(attempt.source());
    }
    if (verdict == Verdict.REFUSED
        || (verdict == Verdict.UNAVAILABLE && count(attempt.password()) == 1)) {
      count(attempt.client());
      count(attempt.source());
      return;
    }
    Failures source = failures.getIfPresent(attempt.source());
    if (source != null) {
      source.turns++;
    }
  }

  private int count(long key) {
    return ++failures.get(key, unused -> new Failures()).count;
  }

  private long hash(String... parts) {
    Hasher hasher = hash.newHasher();
    for (String part : parts) {
      hasher.putInt(part.length()).putUnencodedChars(part);
    }
    return hasher.hash().asLong();
  }
}
