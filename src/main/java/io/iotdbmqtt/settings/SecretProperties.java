package io.iotdbmqtt.settings;

import org.apache.camel.CamelContext;
import org.apache.camel.PropertiesLookupListener;
import org.apache.camel.spi.PropertiesComponent;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps our passwords out of a host's log. At its start, Camel Main logs the last value of each
 * property that was looked up, and does not take a key like {@code iotdb_password} for a secret.
 */
@API(status = API.Status.INTERNAL)
public final class SecretProperties {
  private static final Logger LOG = LoggerFactory.getLogger(SecretProperties.class);
  private static final String MASK = "xxxxxx";

  private SecretProperties() {}

  /** Call it after the key has been looked up. It does nothing unless the key is a password's. */
  public static void hide(CamelContext context, String key) {
    if (!key.endsWith("password")) {
      return;
    }
    PropertiesComponent properties = context.getPropertiesComponent();
    try {
      // The interface lacks this method, and in OSGi we do not see the class that has it.
      Object listeners =
          properties.getClass().getMethod("getPropertiesLookupListeners").invoke(properties);
      for (Object listener : (Iterable<?>) listeners) {
        // A value that equals its default is left out of the log.
        ((PropertiesLookupListener) listener).onLookup(key, MASK, MASK, "iotdb-mqtt");
      }
    } catch (ReflectiveOperationException | ClassCastException e) {
      LOG.debug("This Camel has no listeners that could log {}", key, e);
    }
  }
}
