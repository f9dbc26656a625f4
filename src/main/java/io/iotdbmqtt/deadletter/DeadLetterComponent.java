package io.iotdbmqtt.deadletter;

import java.util.Map;
import org.apache.camel.Endpoint;
import org.apache.camel.spi.annotations.Component;
import org.apache.camel.support.DefaultComponent;
import org.apiguardian.api.API;

/** Makes {@code dead-letter:} endpoints. */
@Component("dead-letter")
@API(status = API.Status.STABLE)
public class DeadLetterComponent extends DefaultComponent {
  @Override
  protected Endpoint createEndpoint(String uri, String remaining, Map<String, Object> parameters)
      throws Exception {
    DeadLetterEndpoint endpoint = new DeadLetterEndpoint(uri, this);
    endpoint.setName(remaining);
    setProperties(endpoint, parameters);
    return endpoint;
  }
}
