package io.iotdbmqtt.hosts;

import java.io.InputStream;
import java.util.Properties;
import org.apache.camel.CamelContext;
import org.apache.camel.support.PluginHelper;
import org.apache.camel.support.ResourceHelper;
import org.osgi.framework.BundleActivator;
import org.osgi.framework.BundleContext;

/** A user's bundle in {@link CamelKarafIT}: YAML routes on camel-karaf's own kind of context. */
public final class RoutesActivator implements BundleActivator {
  private CamelContext camel;

  @Override
  public void start(BundleContext bundle) throws Exception {
    String folder = "file:" + bundle.getProperty("karaf.base") + "/plant/";
    camel =
        (CamelContext)
            Class.forName("org.apache.camel.karaf.core.OsgiDefaultCamelContext")
                .getConstructor(BundleContext.class)
                .newInstance(bundle);
    Properties settings = new Properties();
    try (InputStream in =
        ResourceHelper.resolveMandatoryResourceAsInputStream(camel, folder + "plant.properties")) {
      settings.load(in);
    }
    camel.getPropertiesComponent().setInitialProperties(settings);
    camel.start();
    for (String file : new String[] {"timer.yaml", "routes.yaml", "checks.yaml"}) {
      PluginHelper.getRoutesLoader(camel)
          .loadRoutes(ResourceHelper.resolveMandatoryResource(camel, folder + file));
    }
  }

  @Override
  public void stop(BundleContext bundle) {
    camel.stop();
  }
}
