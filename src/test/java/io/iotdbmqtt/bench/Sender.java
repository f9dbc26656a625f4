package io.iotdbmqtt.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.function.LongConsumer;

/**
 * One MQTT 3.1.1 connection that publishes at QoS 1. It writes packets itself, because a client
 * library would take more of the shared cores than the servers under test.
 */
final class Sender {
  private static final int CONNACK = 0x20;
  private static final int ACK_BYTES = 4;

  final int number;
  private final SocketChannel channel;
  private final SelectionKey key;
  private final byte[] topic;
  private final long[] sentNanos;
  private final ByteBuffer in;
  private final ByteBuffer out;
  private long sent;
  private long acknowledged;
  private boolean accepted;

  Sender(Selector selector, int port, int number, int window, Payloads payloads)
      throws IOException {
    this.number = number;
    topic = payloads.topic(number).getBytes(US_ASCII);
    sentNanos = new long[window];
    in = ByteBuffer.allocate(ACK_BYTES * (window + 1));
    out = ByteBuffer.allocateDirect(window * (payloads.maxBytes() + 64));
    channel = SocketChannel.open();
    channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
    boolean connected =
        channel.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    key =
        channel.register(
            selector, connected ? SelectionKey.OP_WRITE : SelectionKey.OP_CONNECT, this);
    queueConnect(payloads.group() + "-" + number, payloads.user(number));
  }

  boolean isAccepted() {
    return accepted;
  }

  int inFlight() {
    return (int) (sent - acknowledged);
  }

  boolean hasWindow() {
    return inFlight() < sentNanos.length;
  }

  long sent() {
    return sent;
  }

  void publish(ByteBuffer payload, long nanos) {
    out.put((byte) 0x32);
    for (int rest = 4 + topic.length + payload.remaining(); rest > 0; rest >>= 7) {
      out.put((byte) (rest > 0x7f ? rest | 0x80 : rest));
    }
    out.putShort((short) topic.length)
        .put(topic)
        .putShort((short) (sent % 65_535 + 1))
        .put(payload);
    sentNanos[(int) (sent++ % sentNanos.length)] = nanos;
  }

  /** Takes in what the server has sent, and reports how long each acknowledgement took. */
  void receive(LongConsumer ackNanos) throws IOException {
    if (key.isConnectable()) {
      channel.finishConnect();
    }
    if (!key.isReadable()) {
      return;
    }
    if (channel.read(in) < 0) {
      throw new IOException("The server closed connection " + number);
    }
    long now = System.nanoTime();
    for (in.flip(); in.remaining() >= ACK_BYTES; ) {
      int packet = in.getInt();
      if (packet >>> 24 != CONNACK) {
        ackNanos.accept(now - sentNanos[(int) (acknowledged++ % sentNanos.length)]);
      } else if ((packet & 0xff) == 0) {
        accepted = true;
      } else {
        throw new IOException("CONNECT was refused with code " + (packet & 0xff));
      }
    }
    in.compact();
  }

  void flush() throws IOException {
    if (out.position() > 0) {
      channel.write(out.flip());
      out.compact();
    }
    key.interestOps(SelectionKey.OP_READ | (out.position() > 0 ? SelectionKey.OP_WRITE : 0));
  }

  void close() throws IOException {
    channel.close();
  }

  private void queueConnect(String clientId, String user) {
    String password = Rig.passwordOf(user);
    out.put((byte) 0x10).put((byte) (16 + clientId.length() + user.length() + password.length()));
    putText("MQTT").put((byte) 4).put((byte) 0xc2).putShort((short) 600);
    putText(clientId);
    putText(user);
    putText(password);
  }

  private ByteBuffer putText(String text) {
    return out.putShort((short) text.length()).put(text.getBytes(US_ASCII));
  }
}
