package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.PacketDecoder;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.session.SessionConnection;
import io.iotdbmqtt.support.Text;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttEncoder;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttVersion;
import io.netty.util.ReferenceCountUtil;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One socket. It hands each packet and event to the handler of that part of the protocol, and
 * decides when to read. All but the calls of {@link SessionConnection} are for its event loop.
 */
final class MqttConnection extends ChannelInboundHandlerAdapter
    implements SessionConnection, PacketDecoder.Receiver {
  final SocketChannel channel;
  final RemoteClient remote;
  final AckQueue replies;
  final InboundFlowControl inbound;
  final ConnectHandler connects;
  final DisconnectHandler disconnects;
  final ConnectionTimeout timeout = new ConnectionTimeout();

  /** {@link ConnectHandler} and {@link DisconnectHandler} move it on. */
  ConnectionPhase phase = ConnectionPhase.AWAITING_CONNECT;

  /** Null until the login has succeeded. */
  @Nullable ConnectedClient client;

  /** Whether it is in that list of its {@link EventLoopConnections}. */
  boolean waitsForJournal;

  boolean waitsForDelivery;

  private final Broker broker;
  private final EventLoopConnections loop;
  private final PacketDecoder decoder;
  private final OutboundFlowControl outbound;
  private volatile boolean woken;

  MqttConnection(
      Broker broker,
      ConnectionAdmission admission,
      EventLoopConnections loop,
      SocketChannel channel,
      Transport via) {
    this.broker = broker;
    this.loop = loop;
    this.channel = channel;
    replies = new AckQueue(broker.activity().traffic);
    remote = new RemoteClient(via, channel.remoteAddress(), broker.activity());
    inbound = new InboundFlowControl(broker.journal, loop.heldMemory);
    outbound = new OutboundFlowControl(this);
    decoder = new PacketDecoder(broker.limits.packetBytes(), this);
    disconnects = new DisconnectHandler(this, broker.activity());
    connects = new ConnectHandler(broker, admission, this);
  }

  void open() {
    decoder.addTo(channel.pipeline());
    channel.pipeline().addLast(MqttEncoder.INSTANCE, this);
    loop.connections.add(this);
  }

  @Override
  public boolean isReadyFor(boolean publish) {
    return switch (phase) {
      case LOGGING_IN -> !inbound.isFull();
      case OPEN -> !replies.isFull() && inbound.hasRoomFor(publish);
      default -> true;
    };
  }

  @Override
  public void afterRead(int undecodedBytes) {
    if (decoder.isStalled() && !phase.isOver()) {
      channel.config().setAutoRead(false);
    }
    loop.partialPackets.update(this, undecodedBytes);
  }

  void evict() {
    disconnects.fail(
        Disconnect.QUOTA_EXCEEDED,
        "packets under way fill their memory, and its own was the stalest");
    decoder.abandon(channel.pipeline());
    channel.close();
  }

  @Override
  public void receive(MqttMessage packet) {
    broker.activity().traffic.countReceived(packet);
    try {
      if (phase == ConnectionPhase.OPEN && !inbound.mustWait(packet)) {
        handle(packet);
      } else if (phase == ConnectionPhase.OPEN || phase == ConnectionPhase.LOGGING_IN) {
        inbound.hold(packet);
      } else if (phase == ConnectionPhase.AWAITING_CONNECT) {
        connects.onConnect((MqttConnectMessage) packet, Objects.requireNonNull(decoder.version()));
      }
    } finally {
      ReferenceCountUtil.release(packet);
    }
  }

  private void handle(MqttMessage packet) {
    try {
      Objects.requireNonNull(client).handle(packet);
    } catch (ProtocolViolation violation) {
      disconnects.fail(violation.code, Text.cause(violation));
    }
  }

  /** Handles and answers all that can be now, and asks the event loop for a turn to do the rest. */
  void serve() {
    for (MqttMessage next; phase == ConnectionPhase.OPEN && (next = inbound.poll()) != null; ) {
      handle(next);
      timeout.noteActivity();
    }
    long durable = broker.journal.durableTicket();
    outbound.writeReplies(durable);
    if (phase == ConnectionPhase.OPEN
        && decoder.isStalled()
        && isReadyFor(false)
        && channel.isActive()) {
      decoder.resume(channel.pipeline());
      timeout.noteActivity();
      outbound.writeReplies(durable);
    }
    if (phase == ConnectionPhase.ENDING && outbound.isDrained()) {
      disconnects.afterLastReply();
    }
    boolean reads = phase.isOver() || !decoder.isStalled();
    if (channel.config().isAutoRead() != reads) {
      channel.config().setAutoRead(reads);
    }
    if (outbound.canDeliver(durable)) {
      requestDelivery();
    }
    if ((outbound.waitsForJournal(durable) || waitsForRoom()) && channel.isActive()) {
      loop.serveAfterJournalChange(this);
    }
  }

  void requestDelivery() {
    loop.requestDelivery(this);
  }

  /** Its turn has come to write one chunk of its subscriptions' messages. */
  void deliver(int chunkBytes) {
    outbound.deliver(broker.journal.durableTicket(), chunkBytes);
    serve();
  }

  @Override
  public void wake() {
    if (!woken) {
      woken = true;
      loop.wakeAfterJournalChange(this);
    }
  }

  /** The event loop's answer to {@link #wake}. */
  void onWoken() {
    woken = false;
    if (client != null) {
      client.sender.markDue();
    }
    loop.serveAfterJournalChange(this);
  }

  @Override
  public void disconnect(Disconnect code, String reason) {
    channel.eventLoop().execute(() -> disconnects.fail(code, reason));
  }

  void checkTimeout(long nowNanos) {
    if (!timeout.hasPassed(nowNanos)) {
      return;
    }
    switch (phase) {
      case AWAITING_CONNECT, LOGGING_IN -> connects.onTimeout();
      case OPEN -> {
        // While it waits for us, its silence is not its fault.
        if (waitsForRoom() || outbound.owesReply()) {
          timeout.noteActivity();
        } else {
          disconnects.fail(
              Disconnect.KEEP_ALIVE_TIMEOUT, "it was silent for longer than its keep-alive");
        }
      }
      case ENDING, ENDED -> channel.close();
    }
  }

  /** The socket has closed, and no login is being waited for. */
  void afterClose() {
    for (MqttMessage next;
        phase == ConnectionPhase.OPEN && (next = inbound.pollAfterClose()) != null; ) {
      handle(next);
    }
    disconnects.end();
    loop.connections.remove(this);
  }

  private boolean waitsForRoom() {
    return phase == ConnectionPhase.OPEN
        && (!inbound.isEmpty() || (decoder.isStalled() && !replies.isFull()));
  }

  boolean isMqtt5() {
    return decoder.version() == MqttVersion.MQTT_5;
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    if (phase == ConnectionPhase.OPEN) {
      timeout.noteActivity();
      serve();
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (channel.isWritable()) {
      requestDelivery();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    loop.partialPackets.forget(this);
    if (phase != ConnectionPhase.LOGGING_IN || inbound.isEmpty()) {
      afterClose();
    } else {
      channel
          .eventLoop()
          .schedule(this::afterClose, ConnectionTimeout.LOGIN.toSeconds(), TimeUnit.SECONDS);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    disconnects.onFailure(failure);
  }
}
