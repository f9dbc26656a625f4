package io.iotdbmqtt.broker;

import io.netty.channel.ChannelFactory;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollEventLoopGroup;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.ThreadFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Netty's event loops and the sockets that go with them: epoll where its native library loads, else
 * NIO.
 */
record NettyEventLoops(
    EventLoopGroup group, ChannelFactory<? extends ServerChannel> serverChannels) {
  private static final Logger LOG = LoggerFactory.getLogger(NettyEventLoops.class);

  /** These constructors are the ones that Netty 4.1 and 4.2 both have. */
  static NettyEventLoops start(int threads) {
    ThreadFactory names = new DefaultThreadFactory("iotdb-mqtt-network", true);
    try {
      if (Epoll.isAvailable()) {
        return WithEpoll.start(threads, names);
      }
      LOG.debug("MQTT uses NIO", Epoll.unavailabilityCause());
    } catch (LinkageError | RuntimeException e) {
      LOG.debug("MQTT uses NIO", e);
    }
    return new NettyEventLoops(new NioEventLoopGroup(threads, names), NioServerSocketChannel::new);
  }

  /**
   * A class of its own, so that the JVM can verify the outer one in a host without epoll's classes.
   */
  private static final class WithEpoll {
    static NettyEventLoops start(int threads, ThreadFactory names) {
      ChannelFactory<ServerChannel> channels = EpollServerSocketChannel::new;
      return new NettyEventLoops(new EpollEventLoopGroup(threads, names), channels);
    }
  }
}
