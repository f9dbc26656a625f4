package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.codec.ReplyPackets;
import io.iotdbmqtt.broker.session.SessionHandle;
import io.iotdbmqtt.broker.session.SessionRequest;
import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageIdVariableHeader;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import io.netty.handler.codec.mqtt.MqttReasonCodeAndPropertiesVariableHeader;
import io.netty.handler.codec.mqtt.MqttSubscribeMessage;
import io.netty.handler.codec.mqtt.MqttUnsubscribeMessage;
import io.netty.handler.codec.mqtt.MqttVersion;
import java.time.Instant;

/**
 * A client from its CONNACK on. It hands each packet to the handler of its type, on the
 * connection's event loop.
 */
final class ConnectedClient {
  final PublishSender sender;
  final ConnectParameters parameters;
  private final PublishHandler publishes;
  private final SubscribeHandler subscriptions;
  private final TopicAliases aliases;
  private final Activity activity;
  private final SessionHandle session;
  private final MqttConnection connection;
  private final Instant since = Instant.now();

  /** Attaches the session, and queues the CONNACK. */
  ConnectedClient(Broker broker, MqttConnection connection, ConnectParameters parameters)
      throws ConnectRefusedException {
    this.connection = connection;
    this.parameters = parameters;
    activity = broker.activity();
    session = broker.state.sessions().attach(parameters.request(), connection);
    aliases = new TopicAliases(broker.aliasMemory, parameters.topicAliases());
    sender = new PublishSender(session, parameters, aliases, connection, activity.traffic);
    publishes = new PublishHandler(broker.clock, session, parameters, aliases, connection);
    subscriptions = new SubscribeHandler(session, connection, parameters.mqtt5());
    connection.replies.add(
        session.wasPresent().ticket(),
        ReplyPackets.connAck(
            MqttConnectReturnCode.CONNECTION_ACCEPTED,
            session.wasPresent().value() && parameters.version() != MqttVersion.MQTT_3_1,
            parameters.mqtt5()
                ? parameters.connAckProperties(broker.limits, aliases.inboundMaximum)
                : MqttProperties.NO_PROPERTIES));
    activity.add(this);
  }

  /** The caller releases the packet. */
  void handle(MqttMessage packet) {
    MqttMessageType type = packet.fixedHeader().messageType();
    switch (type) {
      case PUBLISH -> publishes.onPublish((MqttPublishMessage) packet);
      case PUBREL ->
          publishes.onPubRel(((MqttMessageIdVariableHeader) packet.variableHeader()).messageId());
      case PUBACK, PUBREC, PUBCOMP -> sender.onAcknowledgement(packet);
      case SUBSCRIBE -> subscriptions.onSubscribe((MqttSubscribeMessage) packet);
      case UNSUBSCRIBE -> subscriptions.onUnsubscribe((MqttUnsubscribeMessage) packet);
      case PINGREQ -> connection.replies.add(0, MqttMessage.PINGRESP);
      case DISCONNECT ->
          onDisconnect((MqttReasonCodeAndPropertiesVariableHeader) packet.variableHeader());
      default -> throw ProtocolViolation.protocol("an unexpected " + type);
    }
  }

  private void onDisconnect(MqttReasonCodeAndPropertiesVariableHeader header) {
    long agreed = parameters.request().expirySeconds();
    long expiry =
        Mqtt5Properties.number(
            header.properties(), MqttPropertyType.SESSION_EXPIRY_INTERVAL, agreed);
    if (agreed == 0 && expiry != 0) {
      // MQTT 5, section 3.14.2.2.2
      throw ProtocolViolation.protocol("a DISCONNECT asks to keep a session that was to end");
    }
    // Only a normal DISCONNECT calls off the will (MQTT-3.14.4-3).
    session.onDisconnect(header.reasonCode() != 0, expiry);
    connection.disconnects.end();
  }

  void end() {
    session.detach();
    aliases.close();
    activity.remove(this);
  }

  Activity.Client describe() {
    String version =
        switch (parameters.version()) {
          case MQTT_3_1 -> "MQTT 3.1";
          case MQTT_3_1_1 -> "MQTT 3.1.1";
          case MQTT_5 -> "MQTT 5";
        };
    SessionRequest request = parameters.request();
    RemoteClient remote = connection.remote;
    return new Activity.Client(
        request.clientId(),
        request.user(),
        remote.address(),
        version + remote.transport.suffix,
        since,
        publishes.messages);
  }
}
