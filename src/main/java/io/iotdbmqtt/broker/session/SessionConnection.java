package io.iotdbmqtt.broker.session;

import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import org.apiguardian.api.API;

/** A connection, as its session sees it. Any thread may call, and no call blocks. */
@API(status = API.Status.INTERNAL)
public interface SessionConnection {
  /** There is something to send after the journal's next commit. */
  void wake();

  void disconnect(Disconnect code, String reason);
}
