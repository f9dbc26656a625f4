package io.iotdbmqtt.console;

import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.api.Letters;
import io.iotdbmqtt.console.watch.Monitor;
import io.iotdbmqtt.console.watch.Series;
import io.iotdbmqtt.console.watch.Sources;
import io.iotdbmqtt.console.web.Access;
import io.iotdbmqtt.console.web.Rejection;
import io.iotdbmqtt.console.web.WebServer;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the page and the commands ask for under {@code /api/}. It is theirs alone, and may change.
 */
final class Api {
  private static final Logger LOG = LoggerFactory.getLogger(Api.class);
  private static final int MAX_LOGIN_BYTES = 4096;
  private static final int MAX_BODY_BYTES = 4 << 20;
  private static final int LOGINS_A_MINUTE = 10;

  private final Sources sources;
  private final Monitor monitor;
  private final Access access;
  private final Trials trials;
  private final Overview overview;
  private final LogLimit logins = LogLimit.perMinute(LOGINS_A_MINUTE);

  private record Login(String user, String password) {
    Login {
      Objects.requireNonNull(user, "user is missing");
      Objects.requireNonNull(password, "password is missing");
    }
  }

  Api(Sources sources, Monitor monitor, Access access, Trials trials) {
    this.sources = sources;
    this.monitor = monitor;
    this.access = access;
    this.trials = trials;
    overview = new Overview(sources, monitor);
  }

  void addTo(WebServer web) {
    Router router = web.router();
    web.serveBriefly(
        router.get("/api/overview"), WebServer.JSON, call -> ApiJson.write(overview(call)));
    serve(
        router.post("/api/login").handler(BodyHandler.create(false).setBodyLimit(MAX_LOGIN_BYTES)),
        call -> logIn(body(call, Login.class)));

    // Every path below needs a token, which is checked before a body is read.
    router
        .route("/api/*")
        .handler(
            call -> {
              access.require(call);
              call.next();
            });
    router.post("/api/*").handler(BodyHandler.create(false).setBodyLimit(MAX_BODY_BYTES));
    Letters letters = Letters.of(sources.deadLetters);
    web.serveBriefly(
        router.get("/api/status"), WebServer.JSON, call -> ApiJson.write(monitor.status()));
    serve(router.post("/api/logout"), this::logOut);
    serve(router.post("/api/try"), call -> trials.run(body(call, Trials.Request.class)));
    serve(router.post("/api/series"), call -> latest(body(call, Series.class)));
    serve(router.post("/api/dead-letters/list"), call -> letters.list(query(call)));
    serve(
        router.post("/api/dead-letters/replay"),
        call -> logged("Replayed", letters.replay(query(call))));
    serve(
        router.post("/api/dead-letters/purge"),
        call -> logged("Purged", letters.purge(query(call))));
  }

  private static void serve(Route route, Function<RoutingContext, Object> answer) {
    route.blockingHandler(
        call ->
            WebServer.reply(call, HttpResponseStatus.OK.code(), ApiJson.write(answer.apply(call))),
        false);
  }

  private Object overview(RoutingContext call) {
    long after = Long.parseLong(call.request().getParam("after", "0"));
    return overview.view(after, access.isGranted(call));
  }

  private Object logIn(Login login) {
    if (!logins.allows()) {
      throw new Rejection(HttpResponseStatus.TOO_MANY_REQUESTS, "Too many logins. Wait a minute.");
    }
    try {
      if (iotdb().isAdministrator(login.user, login.password)) {
        return Map.of("token", access.beginSession());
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

  private Object logOut(RoutingContext call) {
    access.endSession(call);
    return Map.of();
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
    return sources
        .iotdb()
        .orElseThrow(
            () -> new Rejection(HttpResponseStatus.SERVICE_UNAVAILABLE, "IoTDB is not connected."));
  }

  private static Letters.Done logged(String verb, Letters.Done done) {
    LOG.info("{} dead letters: {}.", verb, done.count());
    return done;
  }

  private static Letters.Query query(RoutingContext call) {
    return body(call, Letters.Query.class);
  }

  private static <T> T body(RoutingContext call, Class<T> type) {
    return ApiJson.read(Objects.requireNonNullElse(call.body().asString("UTF-8"), ""), type);
  }
}
