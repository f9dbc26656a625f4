package io.iotdbmqtt.sparkplug;

import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.mapping.NamePattern;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.sparkplug.MetricFlattener.Point;
import io.iotdbmqtt.sparkplug.SequenceTracker.Missing;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.support.SynchronizationAdapter;
import org.eclipse.tahu.protobuf.SparkplugBProto;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;

/** Reads the births, data and deaths of edge nodes and devices. Any thread may call it. */
final class SparkplugReader {
  private static final String BD_SEQ = "bdSeq";

  private final SparkplugEndpoint options;
  private final Predicate<String> excluded;
  private final MetricRows metricRows;
  private final Supplier<BirthStore> births;
  private final SequenceTracker sequences;
  private final SparkplugCounters counters;
  private final Diagnostics diagnostics;

  SparkplugReader(SparkplugEndpoint options) {
    this.options = options;
    List<NamePattern> patterns =
        Splitter.on(',')
            .trimResults()
            .splitToStream(options.getExclude())
            .map(NamePattern::new)
            .toList();
    excluded = name -> patterns.stream().anyMatch(pattern -> pattern.matches(name));
    metricRows = new MetricRows(options);
    CamelContext context = options.getCamelContext();
    births = Suppliers.memoize(() -> BirthStore.of(context));
    sequences = SequenceTracker.of(context);
    counters = SparkplugCounters.of(context);
    diagnostics = Diagnostics.of(context);
  }

  /** Adds the message's rows, and says what is missing of its node's messages. */
  Missing read(SparkplugTopic topic, Payload payload, RowCollector rows, Exchange exchange) {
    SparkplugBProto.Payload message =
        PayloadParser.parse(payload.bytes(), options.getMaxInflatedSize());
    NodeOrDevice source = topic.source();
    long received = payload.origin().receivedNanos();
    boolean lacksBirth = false;
    if (topic.type() == SparkplugTopic.Type.DEATH) {
      if (!addDeath(source, message, payload, rows)) {
        return Missing.NOTHING;
      }
    } else {
      MetricDefinitions definitions =
          topic.type() == SparkplugTopic.Type.BIRTH
              ? addBirth(source, message, payload, rows)
              : births.get().forData(source, received);
      MetricFlattener metrics = addMetrics(source, message, definitions, payload, rows);
      lacksBirth = definitions == MetricDefinitions.NONE || metrics.needsBirth();
      explainRefusal(exchange, source, received, definitions, metrics.list());
    }
    return sequences.follow(topic, message, received, lacksBirth);
  }

  private MetricDefinitions addBirth(
      NodeOrDevice source, SparkplugBProto.Payload message, Payload payload, RowCollector rows) {
    long received = payload.origin().receivedNanos();
    MetricDefinitions definitions = new MetricDefinitions(message);
    List<MetricDefinitions> last =
        births.get().definitionsBefore(source, received).stream().limit(1).toList();
    births.get().add(source, received, bdSeq(message, definitions), definitions);
    metricRows.addOnline(source, true, payload, rows);
    TypeChanges.describe(last, definitions, excluded.negate(), options.isNumbersAsDouble())
        .ifPresent(
            changes ->
                diagnostics.report(
                    "sparkplug-types/" + source,
                    Diagnostic.warning(
                        "routes",
                        "A Sparkplug metric has changed its type.",
                        TypeChanges.REMEDY,
                        source + ": " + changes)));
    return definitions;
  }

  /** False for the death of a connection that the node has replaced already. */
  private boolean addDeath(
      NodeOrDevice source, SparkplugBProto.Payload message, Payload payload, RowCollector rows) {
    long received = payload.origin().receivedNanos();
    List<NodeOrDevice> devices = List.of();
    if (source.isNode()) {
      long bdSeq = bdSeq(message, births.get().forData(source, received));
      if (births.get().isStale(source, bdSeq, received)) {
        return false;
      }
      devices = births.get().devicesOf(source, received);
    }
    metricRows.addOnline(source, false, payload, rows);
    devices.forEach(device -> metricRows.addOnline(device, false, payload, rows));
    return true;
  }

  /**
   * By its name or its alias. A death's only metric is bdSeq whatever its alias, which may be that
   * of an earlier birth.
   */
  private static long bdSeq(SparkplugBProto.Payload message, MetricDefinitions birth) {
    for (Metric metric : message.getMetricsList()) {
      MetricDefinitions.Definition born =
          metric.hasAlias() ? birth.aliased("", metric.getAlias()) : null;
      boolean isBdSeq =
          metric.getName().isEmpty()
              ? message.getMetricsCount() == 1 || (born != null && born.name().equals(BD_SEQ))
              : metric.getName().equals(BD_SEQ);
      if (isBdSeq) {
        return metric.hasIntValue() ? metric.getIntValue() : metric.getLongValue();
      }
    }
    return Birth.UNKNOWN;
  }

  private MetricFlattener addMetrics(
      NodeOrDevice source,
      SparkplugBProto.Payload message,
      MetricDefinitions definitions,
      Payload payload,
      RowCollector rows) {
    MetricFlattener metrics =
        new MetricFlattener(definitions, excluded, options.isStoreBadQuality(), rows);
    metrics.addAll("", message.getMetricsList(), message.getTimestamp());
    counters.badQuality.add(metrics.badQuality());
    metricRows.addPoints(source, metrics.list(), payload, rows);
    if (metrics.list().stream().anyMatch(point -> MetricRows.isFromUnsetClock(point.timestamp()))) {
      diagnostics.report(
          "sparkplug-clock/" + source.edgeNode(),
          Diagnostic.warning(
              "routes",
              "A Sparkplug node has sent times in January 1970, and they were stored as sent.",
              "Set the node's clock.",
              source.edgeNode().toString()));
    }
    if (message.getMetricsCount() == 0 && !message.getBody().isEmpty()) {
      rows.refuse("the payload has a body and no metrics, and a body is not stored");
    }
    return metrics;
  }

  /**
   * Only the writer knows the types of the series. If it refuses a value, this adds to the dead
   * letter which of the message's metrics had another type in an earlier birth.
   */
  private void explainRefusal(
      Exchange exchange,
      NodeOrDevice source,
      long received,
      MetricDefinitions definitions,
      List<Point> points) {
    Delivery delivery = Delivery.of(exchange);
    if (delivery == null) {
      return;
    }
    List<String> names = points.stream().map(Point::name).toList();
    exchange
        .getExchangeExtension()
        .addOnCompletion(
            new SynchronizationAdapter() {
              @Override
              public void onFailure(Exchange failed) {
                if (failed.getException(RefusedException.class) != null) {
                  Set<String> sent = Set.copyOf(names);
                  TypeChanges.describe(
                          births.get().definitionsBefore(source, received),
                          definitions,
                          name -> sent.contains(name) || sent.contains(name + "/0"),
                          options.isNumbersAsDouble())
                      .ifPresent(changes -> delivery.refuse(changes + ". " + TypeChanges.REMEDY));
                }
              }
            });
  }
}
