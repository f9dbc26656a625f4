package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.broker.codec.PacketDecoder;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.codec.ReplyPackets;
import io.iotdbmqtt.broker.security.TlsFailures;
import io.iotdbmqtt.broker.session.SessionConnection;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.support.Text;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttEncoder;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttUnacceptableProtocolVersionException;
import io.netty.handler.codec.mqtt.MqttVersion;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The life of one socket: CONNECT, login, a {@link ConnectedClient}, and the end. It decides when
 * to read and when to write. All but the calls of {@link SessionConnection} are for its event loop.
 */
final class MqttConnection extends ChannelInboundHandlerAdapter
    implements SessionConnection, PacketDecoder.Receiver {
  final ReplyQueue replies;
  final RemoteClient remote;

  /** Whether it is in that list of its {@link EventLoopConnections}. */
  boolean waitsForJournal;

  boolean waitsForDelivery;

  private final Broker broker;
  private final ConnectHandler connects;
  private final EventLoopConnections loop;
  private final SocketChannel channel;
  private final PacketDecoder decoder;
  private final InboundFlowControl inbound;
  private final ConnectionTimeout timeout = new ConnectionTimeout();
  private final boolean counted;
  private Phase phase = Phase.AWAITING_CONNECT;
  private @Nullable ConnectedClient client;
  private volatile boolean woken;

  private enum Phase {
    AWAITING_CONNECT,
    LOGGING_IN,
    OPEN,
    /** The last replies wait for the disk. */
    ENDING,
    ENDED
  }

  MqttConnection(
      Broker broker,
      ConnectHandler connects,
      EventLoopConnections loop,
      SocketChannel channel,
      Transport via) {
    this.broker = broker;
    this.connects = connects;
    this.loop = loop;
    this.channel = channel;
    replies = new ReplyQueue(broker.activity().traffic);
    remote = new RemoteClient(via, channel.remoteAddress(), broker.activity());
    inbound = new InboundFlowControl(broker.journal, loop.heldMemory);
    decoder = new PacketDecoder(broker.limits.packetBytes(), this);
    counted = connects.count();
    timeout.start(counted ? broker.limits.timeToConnect() : ConnectionTimeout.PAST_THE_LIMIT);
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
    if (decoder.isStalled() && !isOver()) {
      channel.config().setAutoRead(false);
    }
    loop.partialPackets.update(this, undecodedBytes);
  }

  void evict() {
    fail(
        Disconnect.QUOTA_EXCEEDED,
        "packets under way fill their memory, and its own was the stalest");
    decoder.abandon(channel.pipeline());
    channel.close();
  }

  @Override
  public void receive(MqttMessage packet) {
    broker.activity().traffic.countReceived(packet);
    try {
      if (phase == Phase.OPEN && !inbound.mustWait(packet)) {
        handle(packet);
      } else if (phase == Phase.OPEN || phase == Phase.LOGGING_IN) {
        inbound.hold(packet);
      } else if (phase == Phase.AWAITING_CONNECT) {
        logIn((MqttConnectMessage) packet);
      }
    } finally {
      ReferenceCountUtil.release(packet);
    }
  }

  private void handle(MqttMessage packet) {
    try {
      Objects.requireNonNull(client).handle(packet);
    } catch (ProtocolViolation violation) {
      fail(violation.code, Text.cause(violation));
    }
  }

  private void logIn(MqttConnectMessage connect) {
    remote.identify(connect.payload().clientIdentifier(), connect.payload().userName());
    try {
      if (!counted) {
        throw ConnectRefusedException.overQuota(connects.tooManyConnections());
      }
      ConnectHandler.Pending pending =
          connects.onConnect(connect, Objects.requireNonNull(decoder.version()), channel, remote);
      phase = Phase.LOGGING_IN;
      timeout.start(ConnectionTimeout.LOGIN);
      pending
          .refusal()
          .thenAcceptAsync(
              refusal -> afterLogin(pending.parameters(), refusal), channel.eventLoop());
    } catch (ConnectRefusedException refusal) {
      refuse(refusal);
    }
  }

  private void afterLogin(ConnectParameters parameters, Optional<ConnectRefusedException> refusal) {
    if (phase != Phase.LOGGING_IN) {
      return;
    }
    try {
      if (refusal.isPresent()) {
        throw refusal.get();
      }
      // A client may send its messages and go without waiting for the CONNACK.
      if (channel.isActive() || !inbound.isEmpty()) {
        client = new ConnectedClient(broker, this, parameters);
        phase = Phase.OPEN;
        timeout.startKeepAlive(parameters.keepAliveSeconds());
        checkCertificateLogin();
      }
    } catch (ConnectRefusedException e) {
      refuse(e);
    }
    if (channel.isActive()) {
      serve();
    } else {
      closed();
    }
  }

  void checkCertificateLogin() {
    if (client != null && !connects.isStillListed(client.parameters.request())) {
      fail(Disconnect.NOT_AUTHORIZED, "its certificate no longer stands for its login");
    }
  }

  /** Handles and answers all that can be now, and asks the event loop for a turn to do the rest. */
  void serve() {
    for (MqttMessage next; phase == Phase.OPEN && (next = inbound.poll()) != null; ) {
      handle(next);
      timeout.noteActivity();
    }
    long durable = broker.journal.durableTicket();
    writeReplies(durable);
    if (phase == Phase.OPEN && decoder.isStalled() && isReadyFor(false) && channel.isActive()) {
      decoder.resume(channel.pipeline());
      timeout.noteActivity();
      writeReplies(durable);
    }
    if (phase == Phase.ENDING && replies.isEmpty() && !isInBatch()) {
      hangUp();
    }
    boolean reads = isOver() || !decoder.isStalled();
    if (channel.config().isAutoRead() != reads) {
      channel.config().setAutoRead(reads);
    }
    if (canDeliver(durable)) {
      requestDelivery();
    }
    boolean deliveryWaits =
        phase == Phase.OPEN && client != null && client.sender.waitsForDisk(durable);
    if ((!replies.isEmpty() || waitsForRoom() || deliveryWaits) && channel.isActive()) {
      loop.serveAfterJournalChange(this);
    }
  }

  private void writeReplies(long durableTicket) {
    if (!isInBatch() && replies.writeDue(durableTicket, channel)) {
      channel.flush();
    }
  }

  private boolean canDeliver(long durableTicket) {
    return client != null
        && !client.sender.isBlocked()
        && (isInBatch()
            || (phase == Phase.OPEN
                && client.sender.mayTake(durableTicket)
                && replies.hasBegun()
                && channel.isWritable()))
        && channel.isActive();
  }

  void requestDelivery() {
    loop.requestDelivery(this);
  }

  /** Its turn has come to write one chunk of its subscriptions' messages. */
  void deliver(int chunkBytes) {
    long durable = broker.journal.durableTicket();
    // A SUBACK goes ahead of the messages that it brings.
    writeReplies(durable);
    if (client != null && canDeliver(durable)) {
      if (!isInBatch()) {
        client.sender.takeBatch(durable, chunkBytes);
      }
      if (isInBatch()) {
        client.sender.writeChunk(channel, chunkBytes);
      }
    }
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
    channel.eventLoop().execute(() -> fail(code, reason));
  }

  void checkTimeout(long nowNanos) {
    if (!timeout.hasPassed(nowNanos)) {
      return;
    }
    switch (phase) {
      case AWAITING_CONNECT -> {
        String late = "it sent no CONNECT within " + MqttSettings.CONNECT_TIMEOUT.key();
        fail(Disconnect.UNSPECIFIED_ERROR, counted ? late : connects.tooManyConnections());
      }
      case LOGGING_IN ->
          refuse(ConnectRefusedException.unavailable("IoTDB did not answer its login in time"));
      case OPEN -> {
        // While it waits for us, its silence is not its fault.
        if (waitsForRoom() || (!replies.isEmpty() && channel.isWritable() && !isInBatch())) {
          timeout.noteActivity();
        } else {
          fail(Disconnect.KEEP_ALIVE_TIMEOUT, "it was silent for longer than its keep-alive");
        }
      }
      case ENDING, ENDED -> channel.close();
    }
  }

  private void refuse(ConnectRefusedException refusal) {
    broker.activity().refusedLogins.increment();
    remote.report("login refused: " + Text.cause(refusal));
    replies.add(
        0, ReplyPackets.connAck(refusal.code(isMqtt5()), false, MqttProperties.NO_PROPERTIES));
    end();
  }

  private void fail(Disconnect code, String reason) {
    if (!isOver()) {
      remote.report("disconnected: " + reason);
      end(code);
    }
  }

  /** Tells an MQTT 5 client why, before the {@link #end()}. */
  void end(Disconnect code) {
    if (isMqtt5() && !isOver()) {
      replies.add(
          0, phase == Phase.OPEN ? ReplyPackets.disconnect(code) : ReplyPackets.refusal(code));
    }
    end();
  }

  /** The one way out: takes no more packets, sends the replies that are owed, and closes. */
  void end() {
    if (isOver()) {
      return;
    }
    phase = Phase.ENDING;
    timeout.start(ConnectionTimeout.CLOSING);
    inbound.clear();
    if (counted) {
      connects.uncount();
    }
    if (client != null) {
      client.end();
    }
    serve();
  }

  /** Closing with input unread resets the socket, which can cost the client our last packets. */
  private void hangUp() {
    phase = Phase.ENDED;
    if (!replies.hasBegun()) {
      channel.close();
    } else if (remote.transport == Transport.TCP) {
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> channel.shutdownOutput());
    } else {
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> channel.close());
    }
  }

  private void closed() {
    for (MqttMessage next; phase == Phase.OPEN && (next = inbound.pollAfterClose()) != null; ) {
      handle(next);
    }
    end();
    loop.connections.remove(this);
  }

  private boolean waitsForRoom() {
    return phase == Phase.OPEN
        && (!inbound.isEmpty() || (decoder.isStalled() && !replies.isFull()));
  }

  private boolean isInBatch() {
    return client != null && client.sender.isInBatch();
  }

  private boolean isOver() {
    return phase == Phase.ENDING || phase == Phase.ENDED;
  }

  private boolean isMqtt5() {
    return decoder.version() == MqttVersion.MQTT_5;
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    if (phase == Phase.OPEN) {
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
    if (phase != Phase.LOGGING_IN || inbound.isEmpty()) {
      closed();
    } else {
      channel
          .eventLoop()
          .schedule(this::closed, ConnectionTimeout.LOGIN.toSeconds(), TimeUnit.SECONDS);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    onFailure(failure);
  }

  void onFailure(Throwable failure) {
    if (failure instanceof MqttUnacceptableProtocolVersionException && !isOver()) {
      refuse(ConnectRefusedException.unknownVersion());
    } else if (failure instanceof ProtocolViolation violation) {
      fail(violation.code, Text.cause(violation));
    } else if (failure instanceof IOException) {
      channel.close();
    } else {
      fail(
          Disconnect.UNSPECIFIED_ERROR,
          TlsFailures.explain(failure, phase == Phase.AWAITING_CONNECT)
              .orElse(Text.cause(failure)));
    }
  }
}
