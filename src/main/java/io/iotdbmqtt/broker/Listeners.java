package io.iotdbmqtt.broker;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.broker.codec.WebSocketFrameCodec;
import io.iotdbmqtt.broker.security.Acl;
import io.iotdbmqtt.broker.security.LoginCheck;
import io.iotdbmqtt.broker.security.ServerTls;
import io.iotdbmqtt.message.Authenticator;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.net.InetSocketAddress;
import java.util.EnumMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The ports of a {@link Broker} and their event loops, open from construction until closed. */
@API(status = API.Status.INTERNAL)
public final class Listeners implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Listeners.class);
  private static final ChannelHandler READ_GATE = new ReadGate();
  private static final int MAX_LOOPS = 8;
  private static final int CLOSING_MILLIS = 1000;
  private static final int STOP_SECONDS = 5;

  /** A fleet readmission all at once. The system lowers this to its own limit. */
  private static final int ACCEPT_BACKLOG = 65_535;

  private final Broker broker;
  private final String host;
  private final @Nullable ServerTls tls;
  private final ConnectionAdmission admission;
  private final NettyEventLoops netty;
  private final Map<EventExecutor, EventLoopConnections> loops = new IdentityHashMap<>();
  private final Runnable journalListener =
      () -> loops.values().forEach(EventLoopConnections::onJournalChange);
  private final Map<Transport, InetSocketAddress> addresses = new EnumMap<>(Transport.class);
  private final ChannelGroup servers = new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE);
  private final ChannelGroup clients = new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE);
  private final Future<?> tlsPolling;

  /** Decoders ask for more bytes even when reading is off, unless they are stopped here. */
  @ChannelHandler.Sharable
  private static final class ReadGate extends ChannelOutboundHandlerAdapter {
    @Override
    public void read(ChannelHandlerContext context) {
      if (context.channel().config().isAutoRead()) {
        context.read();
      }
    }
  }

  /**
   * Opens the ports that the settings name, or throws a {@link SetupException}.
   *
   * @param sslContext replaces the settings' certificates
   */
  public Listeners(
      Broker broker,
      Settings settings,
      Authenticator authenticator,
      @Nullable SSLContext sslContext) {
    this.broker = broker;
    host = settings.get(MqttSettings.HOST);
    boolean anonymous = settings.get(MqttSettings.ALLOW_ANONYMOUS);
    List<ListenerPort> ports = ListenerPort.allOf(settings);
    tls =
        ListenerPort.anyEncrypted(ports)
            ? new ServerTls(settings, sslContext, broker.diagnostics)
            : null;
    broker.activity().tls = tls;
    admission =
        new ConnectionAdmission(broker.limits, new LoginCheck(authenticator, anonymous), tls);
    int count = Math.max(1, Math.min(MAX_LOOPS, Runtime.getRuntime().availableProcessors() / 2));
    netty = NettyEventLoops.start(count);
    netty
        .group()
        .forEach(each -> loops.put(each, new EventLoopConnections(each, broker.heap, count)));
    broker.journal.addListener(journalListener);
    tlsPolling = broker.pollRegularly(this::pollTls);
    try {
      ports.forEach(this::bind);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    authenticator.onRevoked(broker.state.sessions()::revoke);
    LOG.info("MQTT: {}", String.join(", ", urls()));
    LOG.info("{}", whoMay(anonymous));
  }

  /** Where plain MQTT is served, if it is. */
  public Optional<InetSocketAddress> plainAddress() {
    return Optional.ofNullable(addresses.get(Transport.TCP));
  }

  /** Such as {@code mqtt://127.0.0.1:1883}; the other schemes are mqtts, ws and wss. */
  public List<String> urls() {
    return addresses.entrySet().stream()
        .map(
            entry ->
                entry.getKey().scheme
                    + "://"
                    + HostAndPort.fromParts(host, entry.getValue().getPort()))
        .toList();
  }

  /** Throws what opening the ports would, so that a start can fail before its slow parts. */
  public static void checkPorts(Settings settings) {
    ListenerPort.allOf(settings).forEach(ListenerPort::probe);
  }

  /**
   * Loads the certificates and the ACL as a start would, and opens no port.
   *
   * @return what would not stop a start, such as a certificate that expires soon
   * @throws SetupException for the first file or setting that would
   */
  public static List<Diagnostic> checkFiles(Settings settings) {
    Acl.of(settings);
    Diagnostics found = new Diagnostics();
    if (ListenerPort.anyEncrypted(ListenerPort.allOf(settings))) {
      new ServerTls(settings, null, found);
    }
    return found.current();
  }

  private String whoMay(boolean anonymous) {
    String who = anonymous ? "Anyone, even with no login," : "Every IoTDB user";
    return broker
        .acl
        .current()
        .file()
        .map(file -> who + " may connect, and publish and subscribe as " + file + " allows.")
        .orElse(
            who
                + " may publish and subscribe to every topic, and so read all messages. Set "
                + MqttSettings.ACL_FILE.key()
                + " to limit that.");
  }

  private void pollTls() {
    if (tls != null && tls.poll()) {
      loops.values().forEach(EventLoopConnections::checkCertificateLogins);
    }
  }

  private void bind(ListenerPort port) {
    InetSocketAddress address = port.address();
    ChannelFuture bound =
        new ServerBootstrap()
            .group(netty.group())
            .channelFactory(netty.serverChannels())
            .option(ChannelOption.SO_BACKLOG, ACCEPT_BACKLOG)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(new Initializer(port.transport()))
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw port.cannotListen(bound.cause());
    }
    servers.add(bound.channel());
    int number = ((InetSocketAddress) bound.channel().localAddress()).getPort();
    addresses.put(port.transport(), new InetSocketAddress(host, number));
  }

  private final class Initializer extends ChannelInitializer<SocketChannel> {
    private final Transport transport;

    Initializer(Transport transport) {
      this.transport = transport;
    }

    @Override
    protected void initChannel(SocketChannel channel) {
      clients.add(channel);
      channel.pipeline().addLast(READ_GATE, broker.activity().traffic);
      if (transport.isEncrypted()) {
        channel.pipeline().addLast(Objects.requireNonNull(tls).newHandler());
      }
      if (transport.isWebSocket()) {
        WebSocketFrameCodec.addTo(channel.pipeline(), broker.limits.packetBytes());
      }
      EventLoopConnections loop = Objects.requireNonNull(loops.get(channel.eventLoop()));
      new MqttConnection(broker, admission, loop, channel, transport).open();
    }
  }

  /**
   * Publishes the server's wills, acknowledges what is journalled, closes the connections and ends
   * the threads.
   */
  @Override
  public synchronized void close() {
    if (netty.group().isShuttingDown()) {
      return;
    }
    tlsPolling.cancel(false);
    servers.close().awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS);
    broker.state.publishServerWills();
    // With a failing disk the stop goes on, and the next start publishes them.
    broker
        .journal
        .sync()
        .exceptionally(closed -> null)
        .completeOnTimeout(null, CLOSING_MILLIS, TimeUnit.MILLISECONDS)
        .join();
    for (EventLoopConnections loop : loops.values()) {
      loop.endAll().awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS);
    }
    clients.newCloseFuture().awaitUninterruptibly(CLOSING_MILLIS);
    broker.journal.removeListener(journalListener);
    netty
        .group()
        .shutdownGracefully(0, STOP_SECONDS, TimeUnit.SECONDS)
        .awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS);
  }
}
