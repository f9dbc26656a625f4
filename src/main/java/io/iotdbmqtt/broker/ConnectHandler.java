package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.settings.MqttSettings;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttVersion;
import java.util.Optional;

/** Takes one connection from its CONNECT, through the login, to its session. For its event loop. */
final class ConnectHandler {
  private final Broker broker;
  private final ConnectionAdmission admission;
  private final MqttConnection connection;
  private final boolean counted;

  /** Counts the connection, and starts its time to CONNECT. */
  ConnectHandler(Broker broker, ConnectionAdmission admission, MqttConnection connection) {
    this.broker = broker;
    this.admission = admission;
    this.connection = connection;
    counted = admission.count();
    connection.timeout.start(
        counted ? broker.limits.timeToConnect() : ConnectionTimeout.PAST_THE_LIMIT);
  }

  void onConnect(MqttConnectMessage connect, MqttVersion version) {
    connection.remote.identify(connect.payload().clientIdentifier(), connect.payload().userName());
    try {
      if (!counted) {
        throw ConnectRefusedException.overQuota(admission.tooManyConnections());
      }
      ConnectionAdmission.Pending pending =
          admission.onConnect(connect, version, connection.channel, connection.remote);
      connection.phase = ConnectionPhase.LOGGING_IN;
      connection.timeout.start(ConnectionTimeout.LOGIN);
      pending
          .refusal()
          .thenAcceptAsync(
              refusal -> afterLogin(pending.parameters(), refusal), connection.channel.eventLoop());
    } catch (ConnectRefusedException refusal) {
      connection.disconnects.refuse(refusal);
    }
  }

  private void afterLogin(ConnectParameters parameters, Optional<ConnectRefusedException> refusal) {
    if (connection.phase != ConnectionPhase.LOGGING_IN) {
      return;
    }
    try {
      if (refusal.isPresent()) {
        throw refusal.get();
      }
      // A client may send its messages and go without waiting for the CONNACK.
      if (connection.channel.isActive() || !connection.inbound.isEmpty()) {
        connection.client = new ConnectedClient(broker, connection, parameters);
        connection.phase = ConnectionPhase.OPEN;
        connection.timeout.startKeepAlive(parameters.keepAliveSeconds());
        checkCertificateLogin();
      }
    } catch (ConnectRefusedException e) {
      connection.disconnects.refuse(e);
    }
    if (connection.channel.isActive()) {
      connection.serve();
    } else {
      connection.afterClose();
    }
  }

  void checkCertificateLogin() {
    ConnectedClient client = connection.client;
    if (client != null && !admission.isStillListed(client.parameters.request())) {
      connection.disconnects.fail(
          Disconnect.NOT_AUTHORIZED, "its certificate no longer stands for its login");
    }
  }

  /** The CONNECT, or the answer to its login, has not come in time. */
  void onTimeout() {
    if (connection.phase == ConnectionPhase.LOGGING_IN) {
      connection.disconnects.refuse(
          ConnectRefusedException.unavailable("IoTDB did not answer its login in time"));
    } else {
      String late = "it sent no CONNECT within " + MqttSettings.CONNECT_TIMEOUT.key();
      connection.disconnects.fail(
          Disconnect.UNSPECIFIED_ERROR, counted ? late : admission.tooManyConnections());
    }
  }

  void onEnd() {
    if (counted) {
      admission.uncount();
    }
  }
}
