package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.codec.ReplyPackets;
import io.iotdbmqtt.broker.session.SessionHandle;
import io.iotdbmqtt.broker.session.SessionRequest;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.mqtt.MqttFixedHeader;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import io.netty.handler.codec.mqtt.MqttPublishVariableHeader;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;

/** Takes the PUBLISH and PUBREL packets of one client, on its event loop. */
final class PublishHandler {
  private final ReceiveClock clock;
  private final SessionHandle session;
  private final ConnectParameters parameters;
  private final TopicAliases aliases;
  private final AckQueue replies;
  private final RemoteClient remote;

  /** Other threads may read a value that is a little old. */
  long messages;

  PublishHandler(
      ReceiveClock clock,
      SessionHandle session,
      ConnectParameters parameters,
      TopicAliases aliases,
      MqttConnection connection) {
    this.clock = clock;
    this.session = session;
    this.parameters = parameters;
    this.aliases = aliases;
    replies = connection.replies;
    remote = connection.remote;
  }

  void onPublish(MqttPublishMessage packet) {
    MqttFixedHeader header = packet.fixedHeader();
    int qos = header.qosLevel().value();
    int packetId = packet.variableHeader().packetId();
    String topic = topicOf(packet.variableHeader());
    PublishProperties properties =
        parameters.mqtt5()
            ? Mqtt5Properties.read(packet.variableHeader().properties())
            : PublishProperties.NONE;
    if (!session.acl().mayWrite(topic)) {
      forbid(topic, qos, packetId);
      return;
    }
    SessionRequest client = parameters.request();
    Publication message =
        clock.stamp(
            topic,
            ByteBufUtil.getBytes(packet.payload()),
            qos,
            header.isRetain(),
            client.clientId(),
            client.user(),
            0,
            properties);
    messages++;
    if (qos == 0) {
      replies.addNone(session.publish(message));
    } else if (qos == 1) {
      replies.addPubAck(session.publish(message), packetId);
    } else {
      int receiveMaximum =
          parameters.mqtt5() ? ConnectionLimits.RECEIVE_MAXIMUM : Integer.MAX_VALUE;
      session
          .publishOnce(message, packetId, header.isDup(), receiveMaximum)
          .ifPresent(
              ticket ->
                  replies.add(
                      ticket,
                      ReplyPackets.reply(MqttMessageType.PUBREC, packetId, ReplyPackets.SUCCESS)));
    }
  }

  void onPubRel(int packetId) {
    session
        .onPubRel(packetId)
        .ifPresent(
            known ->
                replies.add(
                    known.ticket(),
                    ReplyPackets.reply(
                        MqttMessageType.PUBCOMP,
                        packetId,
                        known.value() ? ReplyPackets.SUCCESS : ReplyPackets.ID_NOT_FOUND)));
  }

  private String topicOf(MqttPublishVariableHeader header) {
    String topic = ProtocolViolation.checkText(header.topicName(), "the topic");
    long alias =
        Mqtt5Properties.number(
            header.properties(), MqttPropertyType.TOPIC_ALIAS, Mqtt5Properties.ABSENT);
    if (alias != Mqtt5Properties.ABSENT) {
      topic = aliases.resolve(topic, alias);
    }
    if (topic.isEmpty()) {
      throw ProtocolViolation.protocol("a PUBLISH has no topic");
    }
    return topic;
  }

  /** MQTT 3 cannot say no, and an acknowledgement would promise to keep the message. */
  private void forbid(String topic, int qos, int packetId) {
    String reason = "the ACL forbids it to publish on " + topic;
    if (qos > 0 && !parameters.mqtt5()) {
      throw new ProtocolViolation(Disconnect.NOT_AUTHORIZED, reason);
    }
    remote.report(reason);
    if (qos > 0) {
      MqttMessageType type = qos == 1 ? MqttMessageType.PUBACK : MqttMessageType.PUBREC;
      replies.add(0, ReplyPackets.reply(type, packetId, ReplyPackets.NOT_AUTHORIZED));
    }
  }
}
