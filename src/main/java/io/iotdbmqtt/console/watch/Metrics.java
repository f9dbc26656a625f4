package io.iotdbmqtt.console.watch;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import org.apiguardian.api.API;

/**
 * The metrics on a Prometheus registry of Micrometer's.
 *
 * @deprecated use {@link MetricCatalog} and {@link PrometheusText}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Metrics {
  public static final String CONTENT_TYPE = PrometheusText.CONTENT_TYPE;

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final MicrometerMeters meters;

  public Metrics(Sources sources, Monitor monitor) {
    meters = new MicrometerMeters(new MetricCatalog(sources, monitor), registry);
    new JvmMemoryMetrics().bindTo(registry);
  }

  public MeterRegistry registry() {
    return registry;
  }

  public String scrape() {
    meters.refresh();
    return registry.scrape();
  }
}
