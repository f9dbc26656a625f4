package io.iotdbmqtt.broker.security;

import static io.iotdbmqtt.message.Authenticator.Verdict.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.broker.security.FailedLoginLimiter.Attempt;
import io.iotdbmqtt.broker.security.FailedLoginLimiter.Turn;
import io.iotdbmqtt.message.Authenticator.Verdict;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FailedLoginLimiterTest {
  private final AtomicLong nanos = new AtomicLong();
  private final FailedLoginLimiter limiter = new FailedLoginLimiter(nanos::get);

  /** With no verdict, the checks hang. */
  @ParameterizedTest
  @CsvSource({"REFUSED", "UNAVAILABLE", ","})
  void guessesUnderChangingClientIdsArePaced(Verdict verdict) {
    int guesses = 0;
    for (int i = 0; i < 10_000; i++, nanos.addAndGet(1_000_000)) {
      Attempt attempt = limiter.attempt("host", "root", "id" + i, "guess" + i);
      if (limiter.ask(attempt) == Turn.GO) {
        guesses++;
        if (verdict != null) {
          limiter.settle(attempt, verdict);
        }
      }
    }
    assertThat(guesses).as("in ten seconds").isBetween(200, 210);
    assertThat(limiter.ask(limiter.attempt("other", "root", "a", "b"))).isEqualTo(Turn.GO);
  }

  @Test
  void aFleetWithOnePasswordIsNeverPaced() {
    for (int i = 0; i < 10_000; i++) {
      assertThat(limiter.ask(limiter.attempt("gateway", "fleet", "id" + i, "ours")))
          .isEqualTo(Turn.GO);
    }
  }

  @Test
  void failuresAreForgottenAfterAMinute() {
    Attempt stubborn = limiter.attempt("host", "ann", "id", "wrong");
    IntStream.range(0, 10).forEach(i -> limiter.settle(stubborn, REFUSED));
    assertThat(limiter.ask(stubborn)).isEqualTo(Turn.REFUSE);
    nanos.addAndGet(TimeUnit.SECONDS.toNanos(61));
    assertThat(limiter.ask(stubborn)).isEqualTo(Turn.GO);
  }
}
