package io.iotdbmqtt.console.watch;

import java.util.TreeMap;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Writes the metrics in Prometheus's text format. Prometheus's own library would clash with the
 * version that a host has.
 */
@API(status = API.Status.INTERNAL)
public final class PrometheusText {
  public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private final StringBuilder text = new StringBuilder();

  private PrometheusText() {}

  public static String of(MetricCatalog catalog) {
    PrometheusText out = new PrometheusText();
    catalog.metrics.forEach(out::add);
    catalog.distributions.forEach(out::add);
    return out.text.toString();
  }

  private void add(MetricCatalog.Metric metric) {
    boolean counter = metric.type() == MetricCatalog.Type.COUNTER;
    String name = metric.name() + (counter ? "_total" : "");
    head(name, metric.help(), counter ? "counter" : "gauge");
    new TreeMap<>(metric.values().get())
        .forEach((key, value) -> sample(name, metric.label(), key, value.doubleValue()));
  }

  private void add(MetricCatalog.Distribution distribution) {
    String name = distribution.name();
    Histogram.Totals totals = distribution.values().totals();
    head(name, distribution.help(), "histogram");
    long count = 0;
    for (int at = 0; at < totals.counts().length; at++) {
      count += totals.counts()[at];
      boolean last = at == totals.bounds().length;
      String bound = last ? "+Inf" : String.valueOf(totals.bounds()[at] / distribution.scale());
      sample(name + "_bucket", "le", bound, count);
    }
    sample(name + "_count", null, "", count);
    sample(name + "_sum", null, "", totals.sum() / distribution.scale());
  }

  private void head(String name, String help, String type) {
    text.append("# HELP " + name + " " + help + "\n# TYPE " + name + " " + type + "\n");
  }

  private void sample(String name, @Nullable String label, String labelValue, Number value) {
    text.append(name);
    if (label != null) {
      String escaped = labelValue.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
      text.append("{" + label + "=\"" + escaped + "\"}");
    }
    text.append(' ').append(value).append('\n');
  }
}
