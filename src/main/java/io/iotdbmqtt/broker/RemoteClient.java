package io.iotdbmqtt.broker;

import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Who is at the other end of a connection, as far as that is known. */
final class RemoteClient {
  final Transport transport;
  private final InetSocketAddress socket;
  private final Activity activity;
  private @Nullable String clientId;
  private @Nullable String user;

  RemoteClient(Transport transport, InetSocketAddress socket, Activity activity) {
    this.transport = transport;
    this.socket = socket;
    this.activity = activity;
  }

  void identify(String clientId, @Nullable String user) {
    this.clientId = clientId;
    this.user = user;
  }

  String host() {
    return socket.getAddress().getHostAddress();
  }

  String address() {
    return NetUtil.toSocketAddressString(socket);
  }

  /** Logs what it was refused, and keeps that for the console. */
  void report(String reason) {
    activity.refuse(address(), clientId, user, reason);
  }
}
