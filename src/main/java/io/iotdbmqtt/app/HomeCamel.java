package io.iotdbmqtt.app;

import io.iotdbmqtt.routes.ExtensionJars;
import io.iotdbmqtt.routes.HomeRoutes;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Parts;
import java.util.Optional;
import java.util.Properties;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.DefaultErrorHandlerBuilder;
import org.apache.camel.component.properties.PropertiesComponent;
import org.apache.camel.impl.DefaultCamelContext;
import org.apache.camel.main.Main;
import org.apache.camel.spi.CamelLogger;
import org.apache.camel.spi.PropertiesSource;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.helpers.NOPLogger;

/** A Camel Main whose context has the settings and placeholders of a home, and no routes yet. */
@API(status = API.Status.INTERNAL)
public final class HomeCamel extends Main {
  private static final int SHUTDOWN_SECONDS = 3;

  private final HomeSettings home;
  private final Settings settings;

  public HomeCamel(HomeSettings home, Settings settings) {
    this.home = home;
    this.settings = settings;
    setDefaultPropertyPlaceholderLocation("false");
    Properties camelKeys = new Properties();
    camelKeys.putAll(home.camelKeys());
    setOverrideProperties(camelKeys);
    configure()
        .withName("iotdb-mqtt")
        .withRoutesCollectorEnabled(false)
        .withBasePackageScanEnabled(false)
        .withAutoConfigurationLogSummary(false)
        .withStreamCachingEnabled(false)
        .withShutdownTimeout(SHUTDOWN_SECONDS)
        .withShutdownLogInflightExchangesOnTimeout(false);
  }

  @Override
  protected CamelContext createCamelContext() {
    DefaultCamelContext context = (DefaultCamelContext) super.createCamelContext();
    settings.useIn(context);
    Parts.get(context, HomeSettings.class, () -> home);
    ExtensionJars.addTo(context);
    PropertiesComponent placeholders = (PropertiesComponent) context.getPropertiesComponent();
    placeholders.setEnvironmentVariableMode(PropertiesComponent.ENVIRONMENT_VARIABLES_MODE_NEVER);
    placeholders.setSystemPropertiesMode(PropertiesComponent.SYSTEM_PROPERTIES_MODE_NEVER);
    placeholders.addPropertiesSource(new Placeholders(home));
    // Failures become dead letters, which have a log of their own with a rate limit.
    // The plain error handler ignores logExhausted(false), so it gets a mute logger.
    context
        .getCamelContextExtension()
        .setErrorHandlerFactory(
            new DefaultErrorHandlerBuilder().logger(new CamelLogger(NOPLogger.NOP_LOGGER)));
    return context;
  }

  @Override
  protected void doStart() throws Exception {
    // Asked for now, since a context that fails to start drops its parts.
    Optional<HomeRoutes> routes = HomeRoutes.of(getCamelContext());
    try {
      super.doStart();
    } catch (Exception e) {
      throw routes.map(loaded -> loaded.explain(e)).orElse(e);
    }
  }

  @Override
  protected void doStop() throws Exception {
    // A reload needs the lock that a stopping context holds.
    HomeRoutes.of(getCamelContext()).ifPresent(HomeRoutes::close);
    super.doStop();
  }

  private record Placeholders(HomeSettings home) implements PropertiesSource {
    @Override
    public String getName() {
      return "home";
    }

    @Override
    public @Nullable String getProperty(String name) {
      return home.lookUp(name).orElse(null);
    }
  }
}
