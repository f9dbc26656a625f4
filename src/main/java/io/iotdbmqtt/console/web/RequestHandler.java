package io.iotdbmqtt.console.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.ByteArrayOutputStream;
import java.net.InetAddress;
import java.net.URI;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the one request of an HTTP connection, sends its response, and closes the connection. */
final class RequestHandler extends SimpleChannelInboundHandler<HttpObject> {
  private static final Logger LOG = LoggerFactory.getLogger(RequestHandler.class);

  /** For sending the request, and again for taking the response. The work between has no limit. */
  private static final int TRANSFER_SECONDS = 60;

  private final HttpServer server;
  private final InetAddress peer;
  private final ByteArrayOutputStream body = new ByteArrayOutputStream();
  private @Nullable Request head;
  private @Nullable Resource resource;
  private @Nullable RuntimeException refusal;
  private boolean complete;
  private volatile @Nullable Future<?> deadline;

  RequestHandler(HttpServer server, InetAddress peer) {
    this.server = server;
    this.peer = peer;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    startDeadline(context);
    context.channel().closeFuture().addListener(closed -> cancelDeadline());
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
    if (complete) {
      return;
    }
    if (refusal == null) {
      try {
        read(part);
      } catch (RuntimeException e) {
        refusal = e;
      }
    }
    // A refused body is read to its end too, since closing on unread bytes would lose the response.
    complete = part instanceof LastHttpContent || part.decoderResult().isFailure();
    if (complete) {
      cancelDeadline();
      if (refusal != null) {
        send(context, Response.ofFailure(refusal));
      } else {
        Request request = Objects.requireNonNull(head).withBody(body.toString(UTF_8));
        server.answer(
            Objects.requireNonNull(resource), request, response -> send(context, response));
      }
    }
  }

  private void read(HttpObject part) {
    if (part.decoderResult().isFailure()) {
      throw new Rejection(HttpResponseStatus.BAD_REQUEST, "This is not a valid HTTP request.");
    }
    if (part instanceof HttpRequest request) {
      QueryStringDecoder uri = new QueryStringDecoder(request.uri());
      String path = Objects.requireNonNullElse(URI.create(uri.rawPath()).normalize().getPath(), "");
      head = new Request(peer, path, uri.parameters(), request.headers(), "");
      resource = server.resourceFor(request.method(), head);
    }
    if (part instanceof HttpContent content) {
      int limit = Objects.requireNonNull(resource).maxBodyBytes();
      if (body.size() + content.content().readableBytes() > limit) {
        throw new Rejection(
            HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE,
            "The request is larger than " + limit + " bytes.");
      }
      body.writeBytes(ByteBufUtil.getBytes(content.content()));
    }
  }

  /** From any thread. */
  private void send(ChannelHandlerContext context, Response response) {
    if (!context.channel().isActive()) {
      return;
    }
    HttpResponseStatus status = HttpResponseStatus.valueOf(response.status());
    FullHttpResponse message =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(response.body()));
    OriginPolicy.HEADERS.forEach(message.headers()::set);
    message
        .headers()
        .set("Content-Type", response.contentType())
        .set("Content-Length", response.body().length)
        .set("Connection", "close");
    if (status.equals(HttpResponseStatus.UNAUTHORIZED)) {
      message.headers().set("WWW-Authenticate", "Bearer");
    }
    startDeadline(context);
    context.writeAndFlush(message).addListener(ChannelFutureListener.CLOSE);
  }

  private void startDeadline(ChannelHandlerContext context) {
    deadline =
        context.executor().schedule(() -> context.close(), TRANSFER_SECONDS, TimeUnit.SECONDS);
  }

  private void cancelDeadline() {
    Future<?> running = deadline;
    if (running != null) {
      running.cancel(false);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    LOG.debug("An HTTP connection failed", failure);
    context.close();
  }
}
