package io.iotdbmqtt.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/**
 * Many MQTT 3.1.1 subscribers on one thread. They acknowledge each message and skip its payload,
 * because a client library would take more of the shared cores than the brokers under test.
 */
final class FanOutSubscribers implements AutoCloseable {
  private static final Duration GIVE_UP_AFTER = Duration.ofMinutes(2);
  private static final int PUBACK = 0x4002_0000;

  private final Selector selector = Selector.open();
  private final List<SocketChannel> channels = new ArrayList<>();
  private final ByteBuffer in = ByteBuffer.allocateDirect(256 * 1024);
  private final ByteBuffer acks = ByteBuffer.allocateDirect(256 * 1024);
  private final int topicBytes;

  /** Where one subscriber is in its stream of PUBLISH packets. */
  private final class Reader {
    /** The fixed header, the topic and the packet id. */
    private final ByteBuffer head = ByteBuffer.allocate(5 + 2 + topicBytes + 2);

    private int lengthBytes;
    private int rest;

    /** Returns how many packets have ended. */
    int read() {
      int ended = 0;
      while (in.hasRemaining()) {
        if (lengthBytes == 0) {
          readFixedHeader(in.get());
          continue;
        }
        int count = 1;
        if (head.position() < 1 + lengthBytes + 2 + topicBytes + 2) {
          head.put(in.get());
        } else {
          count = Math.min(rest, in.remaining());
          in.position(in.position() + count);
        }
        rest -= count;
        if (rest == 0) {
          acks.putInt(PUBACK | head.getChar(head.position() - 2));
          head.clear();
          lengthBytes = 0;
          ended++;
        }
      }
      return ended;
    }

    private void readFixedHeader(byte next) {
      int index = head.put(next).position() - 2;
      if (index >= 0) {
        rest |= (next & 0x7f) << (7 * index);
        lengthBytes = next < 0 ? 0 : index + 1;
      }
    }
  }

  /** Returns once all have subscribed. */
  FanOutSubscribers(int port, String topic, int count) throws IOException {
    topicBytes = topic.length();
    HexFormat hex = HexFormat.of();
    String connect = "101800044d51545404c200000000" + "0004726f6f74".repeat(2);
    String subscribe =
        "82%02x0001%04x%s01"
            .formatted(5 + topicBytes, topicBytes, hex.formatHex(topic.getBytes(UTF_8)));
    for (int i = 0; i < count; i++) {
      SocketChannel channel =
          SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      channels.add(channel);
      channel.socket().setSoTimeout((int) GIVE_UP_AFTER.toMillis());
      channel
          .setOption(StandardSocketOptions.TCP_NODELAY, true)
          .write(ByteBuffer.wrap(hex.parseHex(connect + subscribe)));
      String answer = hex.formatHex(channel.socket().getInputStream().readNBytes(9));
      if (!answer.equals("20020000" + "9003000101")) {
        throw new IOException("The broker answered a subscriber with " + answer);
      }
      channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, new Reader());
    }
  }

  /** Returns the {@link System#nanoTime} at which they have got that many messages each. */
  long receive(int messages) throws IOException {
    long giveUp = System.nanoTime() + GIVE_UP_AFTER.toNanos();
    for (long missing = (long) messages * channels.size(); missing > 0; ) {
      if (System.nanoTime() > giveUp) {
        throw new IOException(missing + " copies did not arrive");
      }
      selector.select(100);
      for (SelectionKey key : selector.selectedKeys()) {
        SocketChannel channel = (SocketChannel) key.channel();
        if (channel.read(in.clear()) < 0) {
          throw new IOException("The broker disconnected a subscriber");
        }
        in.flip();
        acks.clear();
        missing -= ((Reader) key.attachment()).read();
        for (acks.flip(); acks.hasRemaining(); ) {
          channel.write(acks);
        }
      }
      selector.selectedKeys().clear();
    }
    return System.nanoTime();
  }

  @Override
  public void close() throws IOException {
    for (SocketChannel channel : channels) {
      channel.close();
    }
    selector.close();
  }
}
