package io.iotdbmqtt.broker;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import java.util.concurrent.atomic.LongAdder;

/**
 * What has passed the ports since the start, for {@code $SYS}. As the first handler of each
 * pipeline, it counts the bytes.
 */
@ChannelHandler.Sharable
final class TrafficCounters extends ChannelDuplexHandler {
  final LongAdder bytesReceived = new LongAdder();
  final LongAdder bytesSent = new LongAdder();
  final LongAdder publishesReceived = new LongAdder();
  final LongAdder publishesSent = new LongAdder();
  final LongAdder packetsSent = new LongAdder();
  private final LongAdder othersReceived = new LongAdder();

  void countReceived(MqttMessage packet) {
    (packet instanceof MqttPublishMessage ? publishesReceived : othersReceived).increment();
  }

  long packetsReceived() {
    return publishesReceived.sum() + othersReceived.sum();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    bytesReceived.add(sizeOf(message));
    context.fireChannelRead(message);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    bytesSent.add(sizeOf(message));
    context.write(message, promise);
  }

  private static int sizeOf(Object message) {
    return message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
  }
}
