package io.iotdbmqtt.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.iotdbmqtt.support.Threads;
import io.netty.handler.codec.mqtt.MqttMessageType;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.net.Socket;
import java.util.Objects;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One network connection to the other broker. One thread opens it and reads. Any thread may send or
 * close. Packets go out on a thread of their own, so the connection stays alive while the reader
 * waits for room in the journal.
 */
final class BrokerConnection implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BrokerConnection.class);
  private static final int BUFFER_BYTES = 65_536;

  final ProtocolVersion version;
  private final BridgeOptions options;
  private final Socket socket;
  private final AtomicInteger packetIds = new AtomicInteger();
  private final ScheduledThreadPoolExecutor sender =
      new ScheduledThreadPoolExecutor(
          1, Threads.named("bridge-sender"), new ThreadPoolExecutor.DiscardPolicy());
  private PacketInput in = new PacketInput(InputStream.nullInputStream());
  private volatile OutputStream out = OutputStream.nullOutputStream();
  private volatile @Nullable IOException closedFor;

  /** What the broker says when it accepts a connection. */
  record ConnAck(boolean sessionPresent, boolean subscriptionIdsAvailable) {}

  /** Gets the packets, on the reading thread. */
  interface Listener {
    /** The payload is next in the input, and is passed over as far as it is not read. */
    void onPublish(PublishHeader header, PacketInput payload)
        throws IOException, InterruptedException;

    void onSubAck(int packetId, @Nullable ReasonCodeException refusal);
  }

  BrokerConnection(BridgeOptions options, ProtocolVersion version) throws IOException {
    this.options = options;
    this.version = version;
    socket = options.sockets().create();
  }

  /** Opens TCP, and TLS and the WebSocket where the URL asks for them. */
  void openTransport() throws IOException {
    options.sockets().connect(socket);
    InputStream bytes = new BufferedInputStream(socket.getInputStream(), BUFFER_BYTES);
    out = socket.getOutputStream();
    if (options.url().isWebSocket()) {
      WebSocketStreams frames = new WebSocketStreams(bytes, out, options.url());
      bytes = new BufferedInputStream(frames.input(), BUFFER_BYTES);
      out = frames.output();
    }
    in = new PacketInput(bytes);
  }

  /** Sends CONNECT, and waits for the answer. */
  ConnAck logIn(String clientId, ClientPackets.@Nullable RetainedMessage will) throws IOException {
    out.write(ClientPackets.connect(version, clientId, options.stated(), will));
    if (in.nextPacket() >> 4 != MqttMessageType.CONNACK.value()) {
      throw PacketInput.malformed();
    }
    boolean sessionPresent = (in.readByte() & 1) != 0;
    int code = in.readByte();
    PacketProperties properties = PacketProperties.read(in, version);
    if (code != 0) {
      throw new ReasonCodeException(code, properties.reasonString);
    }
    keepAlive(
        Objects.requireNonNullElse(
            properties.serverKeepAlive, options.stated().getKeepAliveInterval()));
    return new ConnAck(
        sessionPresent, version == ProtocolVersion.MQTT_5 && properties.subscriptionIdsAvailable);
  }

  private void keepAlive(int seconds) throws IOException {
    socket.setSoTimeout(seconds * 1500);
    if (seconds > 0) {
      long millis = seconds * 500L;
      sender.scheduleWithFixedDelay(
          () -> write(ClientPackets.PINGREQ), millis, millis, MILLISECONDS);
    }
  }

  /** Ends only with the exception that says why the connection has ended. */
  void read(Listener listener) throws IOException, InterruptedException {
    try {
      while (true) {
        readPacket(listener);
      }
    } catch (IOException e) {
      throw Objects.requireNonNullElse(closedFor, e);
    }
  }

  private void readPacket(Listener listener) throws IOException, InterruptedException {
    int first = in.nextPacket();
    if (first >> 4 == 0) {
      throw PacketInput.malformed();
    }
    MqttMessageType type = MqttMessageType.valueOf(first >> 4);
    switch (type) {
      case PUBLISH -> listener.onPublish(readPublishHeader(first), in);
      case SUBACK -> {
        int packetId = in.readTwoBytes();
        String reason = PacketProperties.read(in, version).reasonString;
        int code = in.readByte();
        listener.onSubAck(packetId, code < 0x80 ? null : new ReasonCodeException(code, reason));
      }
      // QoS 2 can only come from a subscription that another program left in the session.
      case PUBREL ->
          send(ClientPackets.acknowledgement(MqttMessageType.PUBCOMP, in.readTwoBytes()));
      case DISCONNECT -> {
        int code = in.remaining() == 0 ? 0 : in.readByte();
        throw new ReasonCodeException(code, PacketProperties.read(in, version).reasonString);
      }
      case PINGRESP, PUBACK -> {}
      default -> throw new ProtocolException("It sent an unexpected " + type);
    }
  }

  private PublishHeader readPublishHeader(int first) throws IOException {
    int qos = first >> 1 & 3;
    String topic = in.readText();
    int packetId = qos == 0 ? 0 : in.readTwoBytes();
    PacketProperties properties = PacketProperties.read(in, version);
    return new PublishHeader(
        version,
        topic,
        qos,
        (first & 1) != 0,
        packetId,
        properties.ofMessage(),
        properties.subscriptionIds,
        properties.skipped,
        in.remaining());
  }

  int nextPacketId() {
    return packetIds.updateAndGet(last -> last % 0xffff + 1);
  }

  /** Packets go out in the order of the calls. After {@link #close} nothing does. */
  void send(byte[] packets) {
    send(() -> packets);
  }

  /** Asks for the packets when it is their turn. */
  void send(Supplier<byte[]> packets) {
    sender.execute(() -> write(packets.get()));
  }

  /** Runs the task on the sending thread, unless the connection is closed by then. */
  void schedule(Runnable task, long delayMillis) {
    sender.schedule(task, delayMillis, MILLISECONDS);
  }

  private void write(byte[] packets) {
    try {
      if (packets.length > 0) {
        out.write(packets);
      }
    } catch (IOException e) {
      // The reader finds out too, after it has read what the broker sent last.
      LOG.debug("Cannot send to {}", options.url(), e);
    }
  }

  /** Closes it, and makes {@link #read} end with this cause. */
  void abort(IOException cause) {
    closedFor = cause;
    close();
  }

  @Override
  public void close() {
    sender.shutdownNow();
    try (socket) {
      // Else closing TLS would wait for a write that is stuck.
      socket.setSoLinger(true, 0);
    } catch (IOException e) {
      LOG.debug("The connection to {} was closed already", options.url(), e);
    }
  }
}
