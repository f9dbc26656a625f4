package io.iotdbmqtt.bridge;

import java.util.Map;
import org.apache.camel.Endpoint;
import org.apache.camel.spi.annotations.Component;
import org.apache.camel.support.DefaultComponent;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Makes the {@code mqtt-bridge:} endpoints. */
@API(status = API.Status.STABLE)
@Component("mqtt-bridge")
public class MqttBridgeComponent extends DefaultComponent {
  @Override
  protected Endpoint createEndpoint(
      String uri, @Nullable String remaining, Map<String, Object> parameters) throws Exception {
    MqttBridgeEndpoint endpoint = new MqttBridgeEndpoint(uri, this);
    endpoint.setTopics(remaining == null ? "" : remaining);
    setProperties(endpoint, parameters);
    return endpoint;
  }
}
