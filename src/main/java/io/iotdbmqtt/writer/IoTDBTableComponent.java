package io.iotdbmqtt.writer;

import java.util.Map;
import org.apache.camel.Endpoint;
import org.apache.camel.spi.annotations.Component;
import org.apache.camel.support.DefaultComponent;
import org.apiguardian.api.API;

/** Makes {@code iotdb-table:} endpoints. */
@Component("iotdb-table")
@API(status = API.Status.STABLE)
public class IoTDBTableComponent extends DefaultComponent {
  @Override
  protected Endpoint createEndpoint(String uri, String remaining, Map<String, Object> parameters)
      throws Exception {
    IoTDBTableEndpoint endpoint = new IoTDBTableEndpoint(uri, this);
    endpoint.setName(remaining);
    setProperties(endpoint, parameters);
    return endpoint;
  }
}
