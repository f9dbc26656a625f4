package io.iotdbmqtt.karaf;

import org.apiguardian.api.API;
import org.osgi.framework.BundleActivator;
import org.osgi.framework.BundleContext;

/** Cleans up after the bundle that adds our components to camel-karaf, which finds them itself. */
@API(status = API.Status.INTERNAL)
public final class ComponentsActivator implements BundleActivator {
  @Override
  public void start(BundleContext context) {}

  @Override
  public void stop(BundleContext context) {
    RocksDbThreads.end();
  }
}
