package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.util.List;
import java.util.Map;
import org.apache.camel.Endpoint;
import org.apache.camel.PropertyBindingException;
import org.apache.camel.spi.annotations.Component;
import org.apache.camel.support.DefaultComponent;
import org.apiguardian.api.API;

/** Makes {@code mapping:} endpoints. */
@Component("mapping")
@API(status = API.Status.STABLE)
public class MappingComponent extends DefaultComponent {
  /** So that the + of +08:00 and the % of a name stay what they are. */
  @Override
  public boolean useRawUri() {
    return true;
  }

  @Override
  protected Endpoint createEndpoint(String uri, String remaining, Map<String, Object> parameters)
      throws Exception {
    MappingEndpoint endpoint = new MappingEndpoint(uri, this);
    endpoint.setSyntax(remaining == null ? "" : remaining);
    for (Map.Entry<String, Object> option : parameters.entrySet()) {
      // Camel would take #N/A for the name of a bean. The space is stripped later.
      if (option.getValue() instanceof String text && text.startsWith("#")) {
        option.setValue(" " + text);
      } else if (option.getValue() instanceof List) {
        throw new SetupException("The mapping option " + option.getKey() + " is stated twice.");
      }
    }
    try {
      setProperties(endpoint, parameters);
    } catch (PropertyBindingException e) {
      throw new OptionText(e.getPropertyName(), String.valueOf(e.getValue())).bad(Text.cause(e));
    }
    if (!parameters.isEmpty()) {
      throw new SetupException(
          "Unknown mapping option %s. The options are in docs/mapping.md."
              .formatted(Names.cite(parameters.keySet().iterator().next())));
    }
    // A wrong mapping fails now, before any route is changed.
    endpoint.compile();
    return endpoint;
  }
}
