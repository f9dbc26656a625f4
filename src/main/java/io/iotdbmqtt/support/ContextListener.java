package io.iotdbmqtt.support;

import java.util.ServiceLoader;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/**
 * Is told when a Camel context first uses one of our {@link Parts}. By this, monitoring joins any
 * host, though no part depends on it. Implementations are named in {@code META-INF/services}.
 */
@API(status = API.Status.INTERNAL)
public interface ContextListener {
  /** Called before the first part is made. The context may have started already, or not. */
  void onFirstUse(CamelContext context);

  static void notifyAll(CamelContext context) {
    ServiceLoader.load(ContextListener.class, ContextListener.class.getClassLoader())
        .forEach(listener -> listener.onFirstUse(context));
  }
}
