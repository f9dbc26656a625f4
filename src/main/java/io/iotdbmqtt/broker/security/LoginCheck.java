package io.iotdbmqtt.broker.security;

import com.github.benmanes.caffeine.cache.Ticker;
import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.message.Authenticator;
import io.iotdbmqtt.message.Authenticator.Verdict;
import io.iotdbmqtt.settings.MqttSettings;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;

/**
 * Has IoTDB check a client's user name and password, within the limit on failed logins. Any thread
 * may call it.
 */
@API(status = API.Status.INTERNAL)
public final class LoginCheck {
  private static final int TURN_MILLIS = 100;
  private static final int TURNS_TO_WAIT = 50;

  private final Authenticator authenticator;
  private final boolean allowAnonymous;

  private final FailedLoginLimiter limiter = new FailedLoginLimiter(Ticker.systemTicker());

  public LoginCheck(Authenticator authenticator, boolean allowAnonymous) {
    this.authenticator = authenticator;
    this.allowAnonymous = allowAnonymous;
  }

  /**
   * Completes on any thread, with nothing if the client may come in.
   *
   * @param clientId as the client gave it, so it may be empty
   */
  public CompletableFuture<Optional<ConnectRefusedException>> logIn(
      ClientLogin offered, String host, String clientId, ScheduledExecutorService timer) {
    String user = offered.user();
    if (user == null) {
      String reason = "it gave no user name, and " + MqttSettings.ALLOW_ANONYMOUS.key() + " is off";
      boolean allowed = allowAnonymous || offered.certificateName() != null;
      return CompletableFuture.completedFuture(
          allowed ? Optional.empty() : Optional.of(ConnectRefusedException.notAuthorized(reason)));
    }
    Login login =
        new Login(user, offered, limiter.attempt(host, user, clientId, offered.password()), timer);
    login.run();
    return login.outcome;
  }

  private final class Login implements Runnable {
    final CompletableFuture<Optional<ConnectRefusedException>> outcome = new CompletableFuture<>();
    private final String user;
    private final ClientLogin offered;
    private final FailedLoginLimiter.Attempt attempt;
    private final ScheduledExecutorService timer;
    private int waits;

    Login(
        String user,
        ClientLogin offered,
        FailedLoginLimiter.Attempt attempt,
        ScheduledExecutorService timer) {
      this.user = user;
      this.offered = offered;
      this.attempt = attempt;
      this.timer = timer;
    }

    @Override
    public void run() {
      FailedLoginLimiter.Turn turn = limiter.ask(attempt);
      if (turn == FailedLoginLimiter.Turn.GO) {
        CompletableFuture.completedFuture(user)
            .thenCompose(name -> authenticator.check(name, offered.password()))
            .exceptionally(failure -> Verdict.UNAVAILABLE)
            .thenAccept(this::conclude);
      } else if (turn == FailedLoginLimiter.Turn.WAIT && waits++ < TURNS_TO_WAIT) {
        timer.schedule(this, TURN_MILLIS, TimeUnit.MILLISECONDS);
      } else {
        outcome.complete(Optional.of(ConnectRefusedException.tooManyFailures()));
      }
    }

    private void conclude(Verdict verdict) {
      limiter.settle(attempt, verdict);
      outcome.complete(
          switch (verdict) {
            case ACCEPTED -> Optional.empty();
            case REFUSED ->
                Optional.of(
                    ConnectRefusedException.badLogin(
                        offered.certificateName() == null
                            ? "wrong user name or password"
                            : "IoTDB refuses the login that "
                                + MqttSettings.TLS_CLIENT_LOGINS.key()
                                + " has for its certificate"));
            case UNAVAILABLE ->
                Optional.of(
                    ConnectRefusedException.unavailable(
                        "IoTDB cannot be asked, and the login is not known yet"));
          });
    }
  }
}
