package io.iotdbmqtt.sparkplug;

import java.util.Map;
import org.apache.camel.Endpoint;
import org.apache.camel.spi.annotations.Component;
import org.apache.camel.support.DefaultComponent;
import org.apiguardian.api.API;

/** Makes {@code sparkplug:} endpoints. */
@Component("sparkplug")
@API(status = API.Status.STABLE)
public class SparkplugComponent extends DefaultComponent {
  @Override
  protected Endpoint createEndpoint(String uri, String remaining, Map<String, Object> parameters)
      throws Exception {
    SparkplugEndpoint endpoint = new SparkplugEndpoint(uri, this);
    endpoint.setPath(remaining == null ? "" : remaining);
    setProperties(endpoint, parameters);
    endpoint.check();
    return endpoint;
  }
}
