package io.iotdbmqtt.writer;

import java.util.Map;
import org.apache.camel.Endpoint;
import org.apache.camel.spi.annotations.Component;
import org.apache.camel.support.DefaultComponent;
import org.apiguardian.api.API;

/** Makes {@code iotdb-tree:} endpoints. */
@Component("iotdb-tree")
@API(status = API.Status.STABLE)
public class IoTDBTreeComponent extends DefaultComponent {
  @Override
  protected Endpoint createEndpoint(String uri, String remaining, Map<String, Object> parameters)
      throws Exception {
    IoTDBTreeEndpoint endpoint = new IoTDBTreeEndpoint(uri, this);
    endpoint.setName(remaining);
    setProperties(endpoint, parameters);
    return endpoint;
  }
}
