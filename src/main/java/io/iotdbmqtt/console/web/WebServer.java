package io.iotdbmqtt.console.web;

import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.api.Failure;
import io.iotdbmqtt.settings.HttpSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.WorkerExecutor;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The listener, on the Vert.x that Camel's platform-http brings. Camel's own server class is not
 * used: it binds one address only, never closes an idle connection, and starts although its port is
 * taken. One event loop serves all, and workers are made as blocking calls need them.
 */
public final class WebServer implements AutoCloseable {
  public static final String JSON = "application/json";

  private static final Logger LOG = LoggerFactory.getLogger(WebServer.class);
  private static final String LOOPBACK = "127.0.0.1";
  private static final int WORKERS = 4;
  private static final int MAX_REMOTE_CONNECTIONS = 100;

  /** Long enough for the replay of a million letters, which is one silent request. */
  private static final int IDLE_MINUTES = 10;

  private static final int CLOSE_SECONDS = 5;

  private final int wantedPort;
  private final InetAddress monitoringHost;
  private final Vertx vertx;
  private final WorkerExecutor briefWorker;
  private final Router router;
  private final AtomicInteger remoteConnections = new AtomicInteger();
  private final LogLimit faultLog = LogLimit.perMinute(5);

  /** Loads the libraries, and opens nothing yet. */
  public WebServer(Settings settings) {
    wantedPort = settings.get(HttpSettings.PORT);
    monitoringHost = resolve(settings.get(HttpSettings.MONITORING_HOST));
    // It only ever binds addresses, and Netty's resolver is slow to load.
    System.setProperty("vertx.disableDnsResolver", "true");
    vertx =
        Vertx.vertx(
            new VertxOptions()
                .setEventLoopPoolSize(1)
                .setWorkerPoolSize(WORKERS)
                .setInternalBlockingPoolSize(1)
                .setUseDaemonThread(true)
                .setDisableTCCL(true)
                .setBlockedThreadCheckInterval(TimeUnit.MINUTES.toMillis(1))
                .setMaxWorkerExecuteTime(TimeUnit.MINUTES.toNanos(IDLE_MINUTES))
                .setFileSystemOptions(
                    new FileSystemOptions()
                        .setClassPathResolvingEnabled(false)
                        .setFileCachingEnabled(false)));
    briefWorker = vertx.createSharedWorkerExecutor("iotdb-mqtt-http", 1);
    router = Router.router(vertx);
    router.route().handler(new Guard(!monitoringHost.getHostAddress().equals(LOOPBACK)));
    router.route().failureHandler(this::fail);
  }

  /**
   * For an answer that takes little time. These have a worker of their own, so that slow queries
   * and replays hold up neither a scrape nor {@code status}.
   */
  public void serveBriefly(Route route, String type, Function<RoutingContext, String> answer) {
    route.handler(
        call ->
            briefWorker
                .executeBlocking(() -> answer.apply(call), false)
                .onSuccess(body -> reply(call, HttpResponseStatus.OK.code(), type, body))
                .onFailure(call::fail));
  }

  /** Add the paths before {@link #listen}. */
  public Router router() {
    return router;
  }

  /** Returns the port. */
  public int listen() {
    router.route().method(HttpMethod.GET).method(HttpMethod.HEAD).handler(new Assets());
    router.route().handler(call -> call.fail(HttpResponseStatus.NOT_FOUND.code()));
    router.errorHandler(HttpResponseStatus.BAD_REQUEST.code(), this::fail);
    String host = monitoringHost.getHostAddress();
    int port = bind(host, wantedPort);
    if (!monitoringHost.isAnyLocalAddress() && !host.equals(LOOPBACK)) {
      bind(LOOPBACK, port);
    }
    return port;
  }

  public static void reply(RoutingContext call, int status, String json) {
    reply(call, status, JSON, json);
  }

  private static void reply(RoutingContext call, int status, String type, String body) {
    if (!call.response().closed() && !call.response().ended()) {
      call.response().setStatusCode(status).putHeader("Content-Type", type).end(body);
    }
  }

  private int bind(String host, int port) {
    HttpServerOptions options =
        new HttpServerOptions()
            .setHttp2ClearTextEnabled(false)
            .setIdleTimeout(IDLE_MINUTES)
            .setIdleTimeoutUnit(TimeUnit.MINUTES);
    try {
      return await(
              vertx
                  .createHttpServer(options)
                  .connectionHandler(this::admit)
                  .exceptionHandler(e -> LOG.debug("An HTTP connection failed", e))
                  .requestHandler(router)
                  .listen(port, host))
          .actualPort();
    } catch (CompletionException e) {
      String keys = host.equals(LOOPBACK) ? "http_port" : "http_port or http_monitoring_host";
      throw new SetupException(
          "Cannot serve HTTP on %s:%s: %s. Set another %s."
              .formatted(host, port, Text.cause(e), keys),
          e);
    }
  }

  private void admit(HttpConnection connection) {
    if (!Guard.isLoopback(connection.remoteAddress())) {
      connection.closeHandler(closed -> remoteConnections.decrementAndGet());
      if (remoteConnections.incrementAndGet() > MAX_REMOTE_CONNECTIONS) {
        connection.close();
      }
    }
  }

  private void fail(RoutingContext call) {
    Throwable failure = call.failure();
    int status = call.statusCode() < 0 ? HttpResponseStatus.BAD_REQUEST.code() : call.statusCode();
    if (failure instanceof Rejection rejection) {
      status = rejection.status;
    } else if (failure instanceof IllegalArgumentException) {
      status = HttpResponseStatus.BAD_REQUEST.code();
    } else if (failure instanceof SetupException) {
      status = HttpResponseStatus.CONFLICT.code();
    } else if (status == HttpResponseStatus.INTERNAL_SERVER_ERROR.code() && faultLog.allows()) {
      LOG.warn("The request for {} failed", Text.printable(call.request().path()), failure);
    }
    String why =
        failure == null ? HttpResponseStatus.valueOf(status).reasonPhrase() : Text.cause(failure);
    reply(call, status, ApiJson.write(new Failure(why)));
  }

  private static InetAddress resolve(String host) {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new SetupException(
          "Bad setting http_monitoring_host: '%s' is not a known host."
              .formatted(Text.printable(host)),
          e);
    }
  }

  private static <T> T await(Future<T> future) {
    return future.toCompletionStage().toCompletableFuture().join();
  }

  @Override
  public void close() throws Exception {
    vertx.close().toCompletionStage().toCompletableFuture().get(CLOSE_SECONDS, TimeUnit.SECONDS);
  }
}
