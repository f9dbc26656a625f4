package io.iotdbmqtt.console.watch;

import com.google.common.collect.Sets;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/** Keeps our metrics on a Micrometer registry. Load it only where Micrometer is present. */
@API(status = API.Status.INTERNAL)
public final class MicrometerMeters implements AutoCloseable {
  private final MeterRegistry registry;
  private final List<Family> families;
  private final List<Meter> summaries = new ArrayList<>();

  MicrometerMeters(MetricCatalog catalog, MeterRegistry registry) {
    this.registry = registry;
    families = catalog.metrics.stream().map(Family::new).toList();
    catalog.distributions.forEach(this::addSummary);
    refresh();
  }

  /** One for each registry among the host's beans, but for those that another one feeds. */
  public static List<MicrometerMeters> inHost(CamelContext context, MetricCatalog catalog) {
    Set<MeterRegistry> found = new HashSet<>(context.getRegistry().findByType(MeterRegistry.class));
    for (MeterRegistry one : List.copyOf(found)) {
      if (one instanceof CompositeMeterRegistry composite) {
        found.removeAll(composite.getRegistries());
      }
    }
    return found.stream().map(registry -> new MicrometerMeters(catalog, registry)).toList();
  }

  /** Reads the metrics that have labels, so that the meters of a route come and go with it. */
  public synchronized void refresh() {
    families.forEach(Family::refresh);
  }

  private void addSummary(MetricCatalog.Distribution distribution) {
    double scale = distribution.scale();
    long[] bounds = distribution.values().totals().bounds();
    DistributionSummary summary =
        DistributionSummary.builder(distribution.name())
            .description(distribution.help())
            .serviceLevelObjectives(Arrays.stream(bounds).mapToDouble(at -> at / scale).toArray())
            .register(registry);
    summaries.add(summary);
    distribution.values().copyTo(value -> summary.record(value / scale));
  }

  @Override
  public synchronized void close() {
    summaries.forEach(registry::remove);
    families.forEach(family -> family.meters.values().forEach(registry::remove));
  }

  /** The meters of one metric, by the value of its label. */
  private final class Family {
    final Map<String, Meter> meters = new HashMap<>();
    private final MetricCatalog.Metric metric;
    private volatile Map<String, ? extends Number> lastRead = Map.of();

    Family(MetricCatalog.Metric metric) {
      this.metric = metric;
    }

    void refresh() {
      lastRead = metric.values().get();
      for (String gone : List.copyOf(Sets.difference(meters.keySet(), lastRead.keySet()))) {
        registry.remove(meters.remove(gone));
      }
      lastRead.keySet().forEach(key -> meters.computeIfAbsent(key, this::register));
    }

    private Meter register(String key) {
      String label = metric.label();
      Tags tags = label == null ? Tags.empty() : Tags.of(label, key);
      return metric.type() == MetricCatalog.Type.COUNTER
          ? FunctionCounter.builder(metric.name(), this, family -> family.read(key))
              .description(metric.help())
              .tags(tags)
              .register(registry)
          : Gauge.builder(metric.name(), () -> read(key))
              .description(metric.help())
              .tags(tags)
              .register(registry);
    }

    private double read(String key) {
      Number value = (metric.label() == null ? metric.values().get() : lastRead).get(key);
      return value == null ? Double.NaN : value.doubleValue();
    }
  }
}
