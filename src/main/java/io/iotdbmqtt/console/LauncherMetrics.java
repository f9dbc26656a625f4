package io.iotdbmqtt.console;

import com.google.common.base.Suppliers;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.function.Supplier;
import org.apache.camel.CamelContext;
import org.apache.camel.component.micrometer.MicrometerConstants;

/**
 * What {@code /metrics} adds under the launcher: the JVM's memory, and the meters of routes with a
 * {@code micrometer:} step. Micrometer loads with the first scrape, or for the first such route.
 */
final class LauncherMetrics implements Supplier<String> {
  private final Supplier<PrometheusMeterRegistry> registry =
      Suppliers.memoize(LauncherMetrics::newRegistry);

  LauncherMetrics(CamelContext context) {
    Supplier<Object> bean = registry::get;
    context
        .getRegistry()
        .bind(MicrometerConstants.METRICS_REGISTRY_NAME, MeterRegistry.class, bean);
  }

  /** In Prometheus's text format. */
  @Override
  public String get() {
    return registry.get().scrape();
  }

  private static PrometheusMeterRegistry newRegistry() {
    PrometheusMeterRegistry made = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    new JvmMemoryMetrics().bindTo(made);
    return made;
  }
}
