package io.iotdbmqtt.console.web;

import com.google.common.util.concurrent.Uninterruptibles;
import io.iotdbmqtt.settings.HttpSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Threads;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerExpectContinueHandler;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apiguardian.api.API;
import org.slf4j.LoggerFactory;

/**
 * The listener on {@code http_port}. It uses the Netty that the MQTT listener needs anyway, so a
 * host takes on no web framework. A path that no {@link Resource} has is a file of the page.
 */
@API(status = API.Status.INTERNAL)
public final class HttpServer implements AutoCloseable {
  private static final int SLOW_WORKERS = 4;

  /** From this machine, and as many from others, so that those cannot lock an operator out. */
  private static final int MAX_CONNECTIONS = 100;

  private static final int CLOSE_SECONDS = 5;
  private static final Resource PAGE =
      Resource.open(Resource.Speed.QUICK, request -> StaticFiles.read(request.path()));

  private final int wantedPort;
  private final OriginPolicy policy;
  private final Tokens tokens;
  private final Map<String, Resource> reads = new ConcurrentHashMap<>();
  private final Map<String, Resource> posts = new ConcurrentHashMap<>();
  private final AtomicInteger localConnections = new AtomicInteger();
  private final AtomicInteger remoteConnections = new AtomicInteger();
  private final ThreadPoolExecutor quickWorker = workers(1);
  private final ThreadPoolExecutor slowWorkers = workers(SLOW_WORKERS);
  private final EventLoopGroup loop;

  /** Opens nothing yet. */
  public HttpServer(Settings settings, Tokens tokens) {
    wantedPort = settings.get(HttpSettings.PORT);
    policy = new OriginPolicy(settings);
    this.tokens = tokens;
    loop = new NioEventLoopGroup(1, Threads.named("http"));
  }

  /** For GET and HEAD. */
  public void get(String path, Resource resource) {
    reads.put(path, resource);
  }

  public void post(String path, Resource resource) {
    posts.put(path, resource);
  }

  /** Returns the port. */
  public int listen() {
    ServerBootstrap bootstrap =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    accept(channel);
                  }
                });
    int port = wantedPort;
    for (String host : policy.addresses()) {
      ChannelFuture bound = bootstrap.bind(host, port).awaitUninterruptibly();
      if (!bound.isSuccess()) {
        throw OriginPolicy.cannotBind(host, port, bound.cause());
      }
      port = ((InetSocketAddress) bound.channel().localAddress()).getPort();
    }
    return port;
  }

  private void accept(SocketChannel channel) {
    InetAddress peer = channel.remoteAddress().getAddress();
    AtomicInteger open = peer.isLoopbackAddress() ? localConnections : remoteConnections;
    channel.closeFuture().addListener(closed -> open.decrementAndGet());
    if (open.incrementAndGet() > MAX_CONNECTIONS) {
      channel.close();
    } else {
      channel
          .pipeline()
          .addLast(
              new HttpServerCodec(),
              new HttpServerExpectContinueHandler(),
              new RequestHandler(this, peer));
    }
  }

  /** Decides by the request's head alone. Throws a {@link Rejection} if it may not be answered. */
  Resource resourceFor(HttpMethod method, Request head) {
    policy.check(head.peer(), head.path(), head.headers()::get);
    Resource resource = null;
    if (method.equals(HttpMethod.GET) || method.equals(HttpMethod.HEAD)) {
      resource = reads.getOrDefault(head.path(), PAGE);
    } else if (method.equals(HttpMethod.POST)) {
      resource = posts.get(head.path());
    }
    if (resource == null) {
      throw Rejection.notFound();
    }
    if (resource.needsToken()) {
      tokens.require(head.authorization());
    }
    return resource;
  }

  void answer(Resource resource, Request request, Consumer<Response> reply) {
    Runnable work =
        () -> {
          try {
            reply.accept(resource.answer().apply(request));
          } catch (RuntimeException | Error e) {
            reply.accept(Response.ofFailure(e));
          }
        };
    try {
      switch (resource.speed()) {
        case IMMEDIATE -> work.run();
        case QUICK -> quickWorker.execute(work);
        case SLOW -> slowWorkers.execute(work);
      }
    } catch (RejectedExecutionException e) {
      reply.accept(
          Response.ofFailure(
              new Rejection(
                  HttpResponseStatus.SERVICE_UNAVAILABLE, "The server is busy or stopping.")));
    }
  }

  private static ThreadPoolExecutor workers(int count) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            count,
            count,
            1,
            TimeUnit.MINUTES,
            new ArrayBlockingQueue<>(2 * MAX_CONNECTIONS),
            Threads.named("http-worker"));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, CLOSE_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly();
    for (ThreadPoolExecutor pool : List.of(quickWorker, slowWorkers)) {
      pool.shutdownNow();
      if (!Uninterruptibles.awaitTerminationUninterruptibly(
          pool, CLOSE_SECONDS, TimeUnit.SECONDS)) {
        LoggerFactory.getLogger(HttpServer.class)
            .warn("An HTTP request did not end within {} s", CLOSE_SECONDS);
      }
    }
  }
}
