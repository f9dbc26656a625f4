package io.iotdbmqtt.console.watch;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.server.MqttServerComponent;
import org.apiguardian.api.API;

/**
 * The {@link MonitoredParts} of a bundle.
 *
 * @deprecated use {@link MonitoredParts}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Sources extends MonitoredParts {
  public final MqttServerComponent server;
  public final DeadLetters deadLetters;

  public Sources(Bundle bundle) {
    super(bundle.context());
    server = bundle.server();
    deadLetters = DeadLetters.of(context);
  }
}
