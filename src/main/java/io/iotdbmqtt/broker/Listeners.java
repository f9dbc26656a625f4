package io.iotdbmqtt.broker;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.message.Authenticator;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Setting;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import org.apache.camel.component.netty.NettyServerBootstrapConfiguration;
import org.apache.camel.component.netty.SingleTCPNettyServerBootstrapFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The ports of a {@link Broker} and their event loops, open from construction until closed. */
public final class Listeners implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Listeners.class);
  private static final ChannelHandler READ_GATE = new ReadGate();
  private static final int MAX_LOOPS = 8;
  private static final int PARTING_MILLIS = 1000;
  private static final int STOP_SECONDS = 5;

  /** A fleet reconnects all at once. The system lowers this to its own limit. */
  private static final int ACCEPT_BACKLOG = 65_535;

  private final Broker broker;
  private final Admission admission;
  private final String host;
  private final EventLoopGroup group;
  private final Map<EventExecutor, Loop> loops = new IdentityHashMap<>();
  private final Runnable journalListener = () -> loops.values().forEach(Loop::onJournalChange);
  private final List<SingleTCPNettyServerBootstrapFactory> servers = new ArrayList<>();
  private final Map<Transport, InetSocketAddress> addresses = new EnumMap<>(Transport.class);
  private final ChannelGroup clients = new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE);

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

  private record Port(Transport transport, String key, int number) {}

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
    admission = new Admission(authenticator, anonymous, broker.limits.connections());
    List<Port> ports = portsOf(settings);
    Supplier<SSLEngine> engines = null;
    if (ports.stream().anyMatch(port -> port.transport().isEncrypted())) {
      engines = sslContext == null ? Tls.engines(settings) : sslContext::createSSLEngine;
    }
    int count = Math.max(1, Math.min(MAX_LOOPS, Runtime.getRuntime().availableProcessors() / 2));
    group = new NioEventLoopGroup(count, new DefaultThreadFactory("iotdb-mqtt-network", true));
    long heldBytes = broker.limits.heldBytes() / count;
    long unreadBytes = broker.limits.unreadBytes() / count;
    group.forEach(each -> loops.put(each, new Loop(each, heldBytes, unreadBytes)));
    broker.journal.addListener(journalListener);
    try {
      for (Port port : ports) {
        bind(port, port.transport().isEncrypted() ? engines : null);
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    authenticator.onRevoked(broker.sessions::revoke);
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

  private String whoMay(boolean anonymous) {
    String who = anonymous ? "Anyone, even with no login," : "Every IoTDB user";
    return broker
        .acl
        .file()
        .map(file -> who + " may connect, and publish and subscribe as " + file + " allows.")
        .orElse(
            who
                + " may publish and subscribe to every topic, and so read all messages. Set "
                + MqttSettings.ACL_FILE.key()
                + " to limit that.");
  }

  private static List<Port> portsOf(Settings settings) {
    List<Port> ports = new ArrayList<>();
    ports.add(new Port(Transport.TCP, MqttSettings.PORT.key(), settings.get(MqttSettings.PORT)));
    addIfSet(ports, Transport.TLS, MqttSettings.TLS_PORT, settings);
    addIfSet(ports, Transport.WEBSOCKET, MqttSettings.WEBSOCKET_PORT, settings);
    addIfSet(ports, Transport.SECURE_WEBSOCKET, MqttSettings.WEBSOCKET_TLS_PORT, settings);
    boolean tlsOnly = settings.get(MqttSettings.TLS_ONLY);
    boolean wantsTls = tlsOnly || settings.isSet(MqttSettings.TLS_CERTIFICATE);
    if (wantsTls && ports.stream().noneMatch(port -> port.transport().isEncrypted())) {
      Setting<?> set = tlsOnly ? MqttSettings.TLS_ONLY : MqttSettings.TLS_CERTIFICATE;
      throw new SetupException(
          "%s is set, and no TLS port. Set %s, usually to 8883."
              .formatted(set.key(), MqttSettings.TLS_PORT.key()));
    }
    ports.removeIf(port -> tlsOnly && !port.transport().isEncrypted());
    return ports;
  }

  private static void addIfSet(
      List<Port> ports, Transport transport, Setting<OptionalInt> setting, Settings settings) {
    settings
        .get(setting)
        .ifPresent(number -> ports.add(new Port(transport, setting.key(), number)));
  }

  /** Throws what opening the ports would, so that a start can fail before its slow parts. */
  public static void checkPorts(Settings settings) {
    String host = settings.get(MqttSettings.HOST);
    for (Port port : portsOf(settings)) {
      // Bound only: a socket that listened would let a client in and then drop it.
      try (Socket probe = new Socket()) {
        probe.setReuseAddress(true);
        probe.bind(resolve(host, port));
      } catch (IOException e) {
        throw cannotListen(host, port, e);
      }
    }
  }

  /**
   * Loads the certificates and the ACL as a start would, and opens no port.
   *
   * @return what would not stop a start, such as a certificate that expires soon
   * @throws SetupException for the first file or setting that would
   */
  public static List<Diagnostic> checkFiles(Settings settings) {
    Broker.aclOf(settings);
    if (portsOf(settings).stream().anyMatch(port -> port.transport().isEncrypted())) {
      Tls.engines(settings);
    }
    return List.of();
  }

  private static InetSocketAddress resolve(String host, Port port) {
    InetSocketAddress address = new InetSocketAddress(host, port.number());
    if (address.isUnresolved()) {
      throw new SetupException(
          "Bad setting %s: '%s' is not an address of this machine."
              .formatted(MqttSettings.HOST.key(), Text.printable(host)));
    }
    return address;
  }

  private static SetupException cannotListen(String host, Port port, Exception cause) {
    return new SetupException(
        "Cannot listen for MQTT on %s:%s: %s. Stop what uses the port, or change %s or %s."
            .formatted(
                host, port.number(), Text.cause(cause), port.key(), MqttSettings.HOST.key()));
  }

  private void bind(Port port, @Nullable Supplier<SSLEngine> engines) {
    resolve(host, port);
    ChannelGroup bound = new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE);
    NettyServerBootstrapConfiguration configuration = new NettyServerBootstrapConfiguration();
    configuration.setHost(host);
    configuration.setPort(port.number());
    configuration.setBacklog(ACCEPT_BACKLOG);
    configuration.setBossGroup(group);
    configuration.setWorkerGroup(group);
    configuration.setChannelGroup(bound);
    SingleTCPNettyServerBootstrapFactory server = new SingleTCPNettyServerBootstrapFactory();
    server.init(
        Threads.named("network"), configuration, new Initializer(port.transport(), engines));
    try {
      server.start();
    } catch (RuntimeException e) {
      throw cannotListen(host, port, e);
    }
    servers.add(server);
    int number = ((InetSocketAddress) bound.iterator().next().localAddress()).getPort();
    addresses.put(port.transport(), new InetSocketAddress(host, number));
  }

  private final class Initializer extends ChannelInitializer<Channel> {
    private final Transport transport;
    private final @Nullable Supplier<SSLEngine> engines;

    Initializer(Transport transport, @Nullable Supplier<SSLEngine> engines) {
      this.transport = transport;
      this.engines = engines;
    }

    @Override
    protected void initChannel(Channel channel) {
      clients.add(channel);
      channel.pipeline().addLast(READ_GATE);
      if (engines != null) {
        SSLEngine engine = engines.get();
        engine.setUseClientMode(false);
        SslHandler tls = new SslHandler(engine);
        // The time to CONNECT covers the handshake.
        tls.setHandshakeTimeoutMillis(0);
        channel.pipeline().addLast(tls);
      }
      if (transport.isWebSocket()) {
        WebSocketFrames.addTo(channel.pipeline(), broker.limits.packetBytes());
      }
      Loop loop = Objects.requireNonNull(loops.get(channel.eventLoop()));
      new Connection(broker, admission, loop, (SocketChannel) channel, transport).open();
    }
  }

  /** Acknowledges what is journalled, closes the connections and ends the threads. */
  @Override
  public synchronized void close() {
    if (group.isShuttingDown()) {
      return;
    }
    servers.forEach(SingleTCPNettyServerBootstrapFactory::stop);
    for (Loop loop : loops.values()) {
      loop.endAll().awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS);
    }
    clients.newCloseFuture().awaitUninterruptibly(PARTING_MILLIS);
    broker.journal.removeListener(journalListener);
    group
        .shutdownGracefully(0, STOP_SECONDS, TimeUnit.SECONDS)
        .awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS);
  }
}
