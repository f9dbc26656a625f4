package io.iotdbmqtt.broker.codec;

import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import org.apiguardian.api.API;

/** A client has broken a rule, which ends its connection (MQTT 5, section 4.13). */
@API(status = API.Status.INTERNAL)
public final class ProtocolViolation extends DecoderException {
  private static final long serialVersionUID = 1L;

  public final Disconnect code;

  public ProtocolViolation(Disconnect code, String reason) {
    super(reason);
    this.code = code;
  }

  public static ProtocolViolation malformed(String what) {
    return new ProtocolViolation(Disconnect.MALFORMED_PACKET, "malformed packet: " + what);
  }

  public static ProtocolViolation protocol(String what) {
    return new ProtocolViolation(Disconnect.PROTOCOL_ERROR, "protocol error: " + what);
  }

  /** The codec turns bytes that are not UTF-8 into U+FFFD (MQTT-1.5.4-1 and -2). */
  public static String checkText(String text, String name) {
    if (text.indexOf('\0') >= 0 || text.indexOf(0xFFFD) >= 0) {
      throw malformed(name + " holds a NUL or is not UTF-8");
    }
    return text;
  }
}
