package io.iotdbmqtt.broker.codec;

import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import org.apiguardian.api.API;

/** Why a CONNECT is refused, with the return codes of MQTT 3 and MQTT 5. */
@API(status = API.Status.INTERNAL)
public final class ConnectRefusedException extends Exception {
  private static final long serialVersionUID = 1L;

  private final int code3;
  private final int code5;

  private ConnectRefusedException(int code3, int code5, String reason) {
    super(reason, null, false, false);
    this.code3 = code3;
    this.code5 = code5;
  }

  public static ConnectRefusedException unknownVersion() {
    return new ConnectRefusedException(1, 0x84, "its MQTT version is not 3.1, 3.1.1 or 5");
  }

  public static ConnectRefusedException badClientId(String reason) {
    return new ConnectRefusedException(2, 0x85, reason);
  }

  public static ConnectRefusedException unavailable(String reason) {
    return new ConnectRefusedException(3, 0x88, reason);
  }

  public static ConnectRefusedException overQuota(String reason) {
    return new ConnectRefusedException(3, 0x97, reason);
  }

  public static ConnectRefusedException badLogin(String reason) {
    return new ConnectRefusedException(4, 0x86, reason);
  }

  public static ConnectRefusedException notAuthorized(String reason) {
    return new ConnectRefusedException(5, 0x87, reason);
  }

  public static ConnectRefusedException badAuthenticationMethod() {
    return new ConnectRefusedException(
        5, 0x8C, "it asks for enhanced authentication, not a password");
  }

  public static ConnectRefusedException tooManyFailures() {
    return new ConnectRefusedException(5, 0x9F, "too many failed logins in the last minute");
  }

  public MqttConnectReturnCode code(boolean mqtt5) {
    return MqttConnectReturnCode.valueOf((byte) (mqtt5 ? code5 : code3));
  }
}
