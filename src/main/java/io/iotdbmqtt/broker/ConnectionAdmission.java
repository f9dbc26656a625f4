package io.iotdbmqtt.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.security.ClientLogin;
import io.iotdbmqtt.broker.security.LoginCheck;
import io.iotdbmqtt.broker.security.ServerTls;
import io.iotdbmqtt.broker.session.SessionRequest;
import io.iotdbmqtt.settings.MqttSettings;
import io.netty.channel.Channel;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttConnectPayload;
import io.netty.handler.codec.mqtt.MqttVersion;
import io.netty.handler.ssl.SslHandler;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Decides on the CONNECT packets of all ports: the count of connections, the parameters and the
 * login.
 */
final class ConnectionAdmission {
  private final ConnectionLimits limits;
  private final LoginCheck logins;
  private final @Nullable ServerTls tls;
  private final AtomicInteger open = new AtomicInteger();

  /** A CONNECT whose login is being checked. The refusal completes on any thread. */
  record Pending(
      ConnectParameters parameters, CompletableFuture<Optional<ConnectRefusedException>> refusal) {}

  ConnectionAdmission(ConnectionLimits limits, LoginCheck logins, @Nullable ServerTls tls) {
    this.limits = limits;
    this.logins = logins;
    this.tls = tls;
  }

  /** False if there are too many connections. Otherwise {@link #uncount} must follow. */
  boolean count() {
    int most = limits.connections();
    return open.getAndUpdate(before -> Math.min(most, before + 1)) < most;
  }

  void uncount() {
    open.decrementAndGet();
  }

  String tooManyConnections() {
    return "there are %s=%s connections already"
        .formatted(MqttSettings.MAX_CONNECTIONS.key(), limits.connections());
  }

  Pending onConnect(
      MqttConnectMessage connect, MqttVersion version, Channel channel, RemoteClient remote)
      throws ConnectRefusedException {
    String clientId = connect.payload().clientIdentifier();
    ClientLogin login = certificateLogin(channel).orElseGet(() -> passwordLogin(connect.payload()));
    remote.identify(
        clientId, login.certificateName() == null ? login.user() : login.certificateName());
    ConnectParameters parameters = ConnectParameters.of(connect, version, login, limits);
    return new Pending(
        parameters, logins.logIn(login, remote.host(), clientId, channel.eventLoop()));
  }

  /** Whether a certificate that stood for this login still does. */
  boolean isStillListed(SessionRequest request) {
    String name = request.certificateName();
    return name == null
        || tls == null
        || tls.loginOf(name).filter(now -> Objects.equals(now.user(), request.user())).isPresent();
  }

  private Optional<ClientLogin> certificateLogin(Channel channel) {
    SslHandler handler = channel.pipeline().get(SslHandler.class);
    return handler == null || tls == null
        ? Optional.empty()
        : tls.identify(handler.engine().getSession());
  }

  private static ClientLogin passwordLogin(MqttConnectPayload payload) {
    String name = payload.userName();
    byte[] password = payload.passwordInBytes();
    return new ClientLogin(
        name == null || name.isEmpty() ? null : ProtocolViolation.checkText(name, "the user name"),
        password == null ? "" : new String(password, UTF_8),
        null);
  }
}
