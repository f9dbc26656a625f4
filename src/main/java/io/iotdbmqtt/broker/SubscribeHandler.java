package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.codec.ReplyPackets;
import io.iotdbmqtt.broker.session.SessionHandle;
import io.iotdbmqtt.broker.session.SubscriptionFilters;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType;
import io.netty.handler.codec.mqtt.MqttReasonCodes.SubAck;
import io.netty.handler.codec.mqtt.MqttSubscribeMessage;
import io.netty.handler.codec.mqtt.MqttSubscriptionOption;
import io.netty.handler.codec.mqtt.MqttUnsubscribeMessage;
import java.util.ArrayList;
import java.util.List;

/** Answers the SUBSCRIBE and UNSUBSCRIBE packets of one client, on its event loop. */
final class SubscribeHandler {
  private final SessionHandle session;
  private final MqttConnection connection;
  private final boolean mqtt5;

  SubscribeHandler(SessionHandle session, MqttConnection connection, boolean mqtt5) {
    this.session = session;
    this.connection = connection;
    this.mqtt5 = mqtt5;
  }

  void onSubscribe(MqttSubscribeMessage packet) {
    MqttProperties properties = packet.idAndPropertiesVariableHeader().properties();
    long id =
        Mqtt5Properties.number(
            properties, MqttPropertyType.SUBSCRIPTION_IDENTIFIER, Mqtt5Properties.ABSENT);
    List<SessionHandle.Filter> filters =
        packet.payload().topicSubscriptions().stream()
            .map(
                each ->
                    new SessionHandle.Filter(
                        each.topicFilter(), each.option(), (int) Math.max(0, id)))
            .toList();
    if (filters.isEmpty() || id == 0) {
      throw ProtocolViolation.protocol("a SUBSCRIBE has no filter, or the identifier 0");
    }
    filters.forEach(this::check);
    session
        .subscribe(filters)
        .ifPresent(
            result -> {
              List<SubAck> codes = new ArrayList<>();
              for (SessionHandle.Filter filter : filters) {
                codes.add(reported(filter, result.value().get(codes.size())));
              }
              connection.replies.add(
                  result.ticket(), ReplyPackets.subAck(packet.variableHeader().messageId(), codes));
            });
  }

  /** Logs a refusal, and returns the code in the client's version of MQTT. */
  private SubAck reported(SessionHandle.Filter filter, SubAck code) {
    if (code.byteValue() >= 0) {
      return code;
    }
    connection.remote.report(
        code == SubAck.QUOTA_EXCEEDED
            ? "its subscriptions fill their share of the heap; raise -Xmx in JAVA_OPTS"
            : "the ACL forbids it to subscribe to " + filter.text());
    return mqtt5 ? code : SubAck.UNSPECIFIED_ERROR;
  }

  private void check(SessionHandle.Filter filter) {
    MqttSubscriptionOption option = filter.option();
    checkText(filter.text());
    if (!mqtt5 && !option.equals(MqttSubscriptionOption.onlyFromQos(option.qos()))) {
      throw ProtocolViolation.malformed("a SUBSCRIBE sets reserved bits");
    }
    if (option.isNoLocal() && SubscriptionFilters.isShared(filter.text())) {
      // MQTT-3.8.3-4
      throw ProtocolViolation.protocol("a shared subscription has No Local set");
    }
  }

  private static void checkText(String filter) {
    if (!SubscriptionFilters.isValid(ProtocolViolation.checkText(filter, "a topic filter"))) {
      throw ProtocolViolation.malformed("'" + filter + "' is no topic filter");
    }
  }

  void onUnsubscribe(MqttUnsubscribeMessage packet) {
    List<String> filters = packet.payload().topics();
    if (filters.isEmpty()) {
      throw ProtocolViolation.protocol("an UNSUBSCRIBE has no filter");
    }
    filters.forEach(SubscribeHandler::checkText);
    int packetId = packet.variableHeader().messageId();
    session
        .unsubscribe(filters)
        .ifPresent(
            result ->
                connection.replies.add(
                    result.ticket(),
                    ReplyPackets.unsubAck(packetId, mqtt5 ? result.value() : List.of())));
  }
}
