package io.iotdbmqtt.console.web;

import com.google.common.net.InetAddresses;
import io.iotdbmqtt.settings.HttpSettings;
import io.iotdbmqtt.settings.Settings;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.apiguardian.api.API;

/**
 * The console's listener on Vert.x, which a host does not have.
 *
 * @deprecated use {@link HttpServer}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class WebServer implements AutoCloseable {
  public static final String JSON = "application/json";

  private final int wantedPort;
  private final OriginPolicy policy;
  private final Vertx vertx;
  private final Router router;

  public WebServer(Settings settings) {
    wantedPort = settings.get(HttpSettings.PORT);
    policy = new OriginPolicy(settings);
    vertx = Vertx.vertx();
    router = Router.router(vertx);
    router.route().handler(this::admit);
    router.route().failureHandler(WebServer::fail);
  }

  public void serveBriefly(Route route, String type, Function<RoutingContext, String> answer) {
    route.blockingHandler(call -> send(call, Response.text(type, answer.apply(call))), false);
  }

  public Router router() {
    return router;
  }

  public int listen() {
    router.get().handler(call -> send(call, StaticFiles.read(call.normalizedPath())));
    int port = wantedPort;
    for (String host : policy.addresses()) {
      try {
        port =
            await(vertx.createHttpServer().requestHandler(router).listen(port, host)).actualPort();
      } catch (CompletionException e) {
        throw OriginPolicy.cannotBind(host, port, e);
      }
    }
    return port;
  }

  public static void reply(RoutingContext call, int status, String json) {
    send(call, new Response(status, JSON, json.getBytes(StandardCharsets.UTF_8)));
  }

  private void admit(RoutingContext call) {
    call.response().headers().addAll(OriginPolicy.HEADERS);
    String peer = call.request().remoteAddress().hostAddress().replaceFirst("%.*", "");
    policy.check(InetAddresses.forString(peer), call.normalizedPath(), call.request()::getHeader);
    call.next();
  }

  private static void fail(RoutingContext call) {
    Throwable failure = call.failure();
    HttpResponseStatus status = HttpResponseStatus.valueOf(Math.max(0, call.statusCode()));
    send(
        call,
        Response.ofFailure(
            failure == null ? new Rejection(status, status.reasonPhrase()) : failure));
  }

  private static void send(RoutingContext call, Response response) {
    if (!call.response().closed() && !call.response().ended()) {
      call.response()
          .setStatusCode(response.status())
          .putHeader("Content-Type", response.contentType())
          .end(Buffer.buffer(response.body()));
    }
  }

  private static <T> T await(Future<T> future) {
    return future.toCompletionStage().toCompletableFuture().join();
  }

  @Override
  public void close() throws Exception {
    await(vertx.close());
  }
}
