package io.iotdbmqtt.broker.codec;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.MessageToMessageCodec;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.websocketx.BinaryWebSocketFrame;
import io.netty.handler.codec.http.websocketx.ContinuationWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketServerProtocolConfig;
import io.netty.handler.codec.http.websocketx.WebSocketServerProtocolHandler;
import java.util.List;
import org.apiguardian.api.API;

/** Carries the byte stream of MQTT in binary WebSocket frames, on any path (MQTT 5, section 6). */
@API(status = API.Status.INTERNAL)
public final class WebSocketFrameCodec extends MessageToMessageCodec<Object, ByteBuf> {
  private static final int MAX_REQUEST_BYTES = 8192;

  /** A frame may hold several packets. */
  private static final int SLACK_BYTES = 64 * 1024;

  private WebSocketFrameCodec() {}

  public static void addTo(ChannelPipeline pipeline, int packetBytes) {
    pipeline.addLast(
        new HttpServerCodec(),
        new HttpObjectAggregator(MAX_REQUEST_BYTES),
        new WebSocketServerProtocolHandler(
            WebSocketServerProtocolConfig.newBuilder()
                .websocketPath("/")
                .checkStartsWith(true)
                .subprotocols("mqtt,mqttv3.1")
                .maxFramePayloadLength(packetBytes + SLACK_BYTES)
                .build()),
        new WebSocketFrameCodec());
  }

  @Override
  protected void encode(ChannelHandlerContext context, ByteBuf bytes, List<Object> out) {
    out.add(bytes.isReadable() ? new BinaryWebSocketFrame(bytes.retain()) : bytes.retain());
  }

  @Override
  protected void decode(ChannelHandlerContext context, Object message, List<Object> out) {
    if (!(message instanceof BinaryWebSocketFrame
        || message instanceof ContinuationWebSocketFrame)) {
      // MQTT-6.0.0-1
      throw ProtocolViolation.protocol("it sent something other than binary WebSocket frames");
    }
    out.add(((WebSocketFrame) message).content().retain());
  }
}
