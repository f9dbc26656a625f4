package io.iotdbmqtt.format.beans;

import org.apache.camel.CamelContext;
import org.apache.camel.spi.ContextServicePlugin;
import org.apiguardian.api.API;

/**
 * Gives every Camel context the beans {@code format-<name>} and {@code is-table}. Each is made when
 * a route asks for it, and only if the application has no bean of that name.
 */
@API(status = API.Status.STABLE)
public final class FormatBeans implements ContextServicePlugin {
  @Override
  public void load(CamelContext context) {
    FormatBeansLoader.registerOnInit(context);
  }

  /** For a context that was built before our jar joined its class path. Twice is harmless. */
  public static void registerIn(CamelContext context) {
    FormatBeansLoader.registerIn(context);
  }
}
