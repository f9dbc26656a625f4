package io.iotdbmqtt.broker.codec;

import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import io.netty.handler.codec.mqtt.MqttFixedHeader;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttMessageIdAndPropertiesVariableHeader;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttPubReplyMessageVariableHeader;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttReasonCodes.SubAck;
import io.netty.handler.codec.mqtt.MqttReasonCodes.UnsubAck;
import io.netty.handler.codec.mqtt.MqttSubAckMessage;
import io.netty.handler.codec.mqtt.MqttSubAckPayload;
import java.util.List;
import org.apiguardian.api.API;

/** The packets that the server answers with. The encoder leaves out what MQTT 3 does not have. */
@API(status = API.Status.INTERNAL)
public final class ReplyPackets {
  public static final byte SUCCESS = 0;
  public static final byte NOT_AUTHORIZED = (byte) 0x87;
  public static final byte ID_NOT_FOUND = (byte) 0x92;

  private ReplyPackets() {}

  public static MqttMessage connAck(
      MqttConnectReturnCode code, boolean sessionPresent, MqttProperties properties) {
    return MqttMessageBuilders.connAck()
        .returnCode(code)
        .sessionPresent(sessionPresent)
        .properties(properties)
        .build();
  }

  /** The CONNACK of MQTT 5 for a connection that ends before it was accepted. */
  public static MqttMessage refusal(Disconnect code) {
    MqttConnectReturnCode same =
        code == Disconnect.SERVER_SHUTTING_DOWN
            ? MqttConnectReturnCode.CONNECTION_REFUSED_SERVER_UNAVAILABLE_5
            : MqttConnectReturnCode.valueOf(code.byteValue());
    return connAck(same, false, MqttProperties.NO_PROPERTIES);
  }

  /** PUBACK, PUBREC, PUBREL or PUBCOMP. */
  public static MqttMessage reply(MqttMessageType type, int packetId, byte reason) {
    return new MqttMessage(
        header(type),
        new MqttPubReplyMessageVariableHeader(packetId, reason, MqttProperties.NO_PROPERTIES));
  }

  public static MqttMessage subAck(int packetId, List<SubAck> codes) {
    return new MqttSubAckMessage(
        header(MqttMessageType.SUBACK),
        new MqttMessageIdAndPropertiesVariableHeader(packetId, MqttProperties.NO_PROPERTIES),
        new MqttSubAckPayload(codes.toArray(SubAck[]::new)));
  }

  public static MqttMessage unsubAck(int packetId, List<UnsubAck> codes) {
    MqttMessageBuilders.UnsubAckBuilder builder = MqttMessageBuilders.unsubAck().packetId(packetId);
    codes.forEach(code -> builder.addReasonCode(code.byteValue()));
    return builder.build();
  }

  public static MqttMessage disconnect(Disconnect code) {
    return MqttMessageBuilders.disconnect().reasonCode(code.byteValue()).build();
  }

  private static MqttFixedHeader header(MqttMessageType type) {
    MqttQoS flags = type == MqttMessageType.PUBREL ? MqttQoS.AT_LEAST_ONCE : MqttQoS.AT_MOST_ONCE;
    return new MqttFixedHeader(type, false, flags, false, 0);
  }
}
