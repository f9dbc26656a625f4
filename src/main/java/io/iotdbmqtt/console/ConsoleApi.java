package io.iotdbmqtt.console;

import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.broker.SessionAdmin;
import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.api.BacklogApi;
import io.iotdbmqtt.console.api.Letters;
import io.iotdbmqtt.console.api.SessionTotals;
import io.iotdbmqtt.console.watch.Monitor;
import io.iotdbmqtt.console.watch.MonitoredParts;
import io.iotdbmqtt.console.watch.Series;
import io.iotdbmqtt.console.web.HttpServer;
import io.iotdbmqtt.console.web.Rejection;
import io.iotdbmqtt.console.web.Request;
import io.iotdbmqtt.console.web.Resource;
import io.iotdbmqtt.console.web.Resource.Speed;
import io.iotdbmqtt.console.web.Response;
import io.iotdbmqtt.console.web.Tokens;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.store.Snapshot;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the page and the commands ask for under {@code /api/}. It is theirs alone, and may change.
 */
final class ConsoleApi {
  private static final Logger LOG = LoggerFactory.getLogger(ConsoleApi.class);
  private static final int SMALL_BODY_BYTES = 4096;
  private static final int MAX_BODY_BYTES = 4 << 20;
  private static final int LOGINS_A_MINUTE = 10;

  private final MonitoredParts parts;
  private final Monitor monitor;
  private final Tokens tokens;
  private final Letters letters;
  private final TrialActions trials;
  private final Overview overview;
  private final LogLimit logins = LogLimit.perMinute(LOGINS_A_MINUTE);

  private record Login(String user, String password) {
    Login {
      Objects.requireNonNull(user, "user is missing");
      Objects.requireNonNull(password, "password is missing");
    }
  }

  ConsoleApi(Monitoring monitoring, DeadLetters deadLetters, Tokens tokens) {
    parts = monitoring.parts;
    monitor = monitoring.monitor;
    this.tokens = tokens;
    letters = Letters.of(deadLetters);
    trials = new TrialActions(parts, monitor, deadLetters);
    overview = new Overview(parts, monitor, deadLetters);
  }

  void addTo(HttpServer http) {
    http.get("/api/overview", Resource.open(Speed.QUICK, this::overview));
    http.get(
        "/api/status", new Resource(Speed.QUICK, true, 0, call -> Response.json(monitor.status())));
    http.post(
        "/api/login",
        new Resource(
            Speed.SLOW,
            false,
            SMALL_BODY_BYTES,
            call -> Response.json(logIn(ApiJson.read(call.body(), Login.class)))));
    http.post("/api/logout", new Resource(Speed.QUICK, true, SMALL_BODY_BYTES, this::logOut));
    action(http, "try", TrialActions.Payload.class, trials::tryPayload);
    action(http, "series", Series.class, this::latest);
    action(
        http, "backup/snapshot", Object.class, ignored -> Snapshot.take(Store.of(parts.context)));
    addBacklog(http);
    addSessions(http);
    addDeadLetters(http);
  }

  private void addBacklog(HttpServer http) {
    report(
        http, "backlog/list", () -> new BacklogApi.Listing(BacklogAdmin.of(parts.context).list()));
    action(http, "backlog/dead-letter", BacklogApi.GiveUp.class, this::giveUp);
  }

  private BacklogApi.GivenUp giveUp(BacklogApi.GiveUp request) {
    BacklogApi.GivenUp result =
        request.applyTo(BacklogAdmin.of(parts.context), DeadLetters.of(parts.context));
    LOG.info("Gave up on waiting messages. New dead letters: {}.", result.count());
    return result;
  }

  private void addSessions(HttpServer http) {
    SessionActions sessions = new SessionActions(parts);
    report(http, "sessions/totals", () -> SessionTotals.of(parts.sessions()));
    action(
        http, "sessions/list", Object.class, ignored -> new SessionAdmin.Listing(parts.sessions()));
    action(http, "sessions/search", SessionActions.Search.class, sessions::search);
    action(http, "sessions/remove", SessionAdmin.Removal.class, sessions::remove);
  }

  private void addDeadLetters(HttpServer http) {
    action(http, "dead-letters/list", Letters.Query.class, letters::list);
    action(http, "dead-letters/suggest", TrialActions.LetterId.class, trials::suggest);
    action(
        http,
        "dead-letters/replay",
        Letters.Query.class,
        query -> logged("Replayed", letters.replay(query)));
    action(
        http,
        "dead-letters/purge",
        Letters.Query.class,
        query -> logged("Purged", letters.purge(query)));
  }

  /** What {@code status} asks for, which must not wait behind a long replay. */
  private static void report(HttpServer http, String path, Supplier<Object> answer) {
    http.post(
        "/api/" + path,
        new Resource(Speed.QUICK, true, SMALL_BODY_BYTES, call -> Response.json(answer.get())));
  }

  /** A POST that needs the token, with JSON both ways. */
  private static <T> void action(
      HttpServer http, String path, Class<T> request, Function<T, Object> answer) {
    http.post(
        "/api/" + path,
        new Resource(
            Speed.SLOW,
            true,
            MAX_BODY_BYTES,
            call -> Response.json(answer.apply(ApiJson.read(call.body(), request)))));
  }

  private Response overview(Request call) {
    long after = Long.parseLong(call.parameter("after", "0"));
    return Response.json(overview.view(after, tokens.isGranted(call.authorization())));
  }

  private Object logIn(Login login) {
    if (!logins.allows()) {
      throw new Rejection(HttpResponseStatus.TOO_MANY_REQUESTS, "Too many logins. Wait a minute.");
    }
    try {
      if (iotdb().isAdministrator(login.user, login.password)) {
        return Map.of("token", tokens.logIn());
      }
    } catch (IoTDBException e) {
      throw new Rejection(
          HttpResponseStatus.SERVICE_UNAVAILABLE,
          "IoTDB cannot check the login now. Open the link that 'iotdb-mqtt status' prints.");
    }
    LOG.warn("Refused a console login as '{}'.", Text.printable(login.user));
    throw new Rejection(
        HttpResponseStatus.FORBIDDEN, "The password is wrong, or the user is no administrator.");
  }

  private Response logOut(Request call) {
    tokens.logOut(call.authorization());
    return Response.json(Map.of());
  }

  private Object latest(Series series) {
    try {
      return series.latest(iotdb());
    } catch (RefusedException e) {
      throw new Rejection(HttpResponseStatus.BAD_REQUEST, Text.cause(e));
    } catch (IoTDBException e) {
      throw new Rejection(HttpResponseStatus.BAD_GATEWAY, e.getMessage());
    }
  }

  private IoTDB iotdb() {
    return parts
        .iotdb()
        .orElseThrow(
            () -> new Rejection(HttpResponseStatus.SERVICE_UNAVAILABLE, "IoTDB is not connected."));
  }

  private static Letters.Done logged(String verb, Letters.Done done) {
    LOG.info("{} dead letters: {}.", verb, done.count());
    return done;
  }
}
