package io.iotdbmqtt.sparkplug;

import com.google.protobuf.ByteString;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Template;
import org.jspecify.annotations.Nullable;

/** What a birth says of its metrics, and data messages leave out. It does not change once made. */
final class MetricDefinitions {
  static final MetricDefinitions NONE = new MetricDefinitions(Payload.getDefaultInstance());

  /** The path of a template is copied for each of its members. */
  static final int MAX_NAME_LENGTH = 1024;

  /**
   * @param name with the names of the templates around it
   */
  record Definition(String name, int datatype, boolean isTransient) {}

  /** The members of two templates may use the same aliases. */
  private record Alias(String prefix, long number) {}

  private final ByteString stored;
  private final Map<String, Definition> byName = new HashMap<>();
  private final Map<Alias, Definition> byAlias = new HashMap<>();
  private final Set<Alias> ambiguous = new HashSet<>();
  private long bytesInMemory;

  /** From a birth, or from what {@link #stored} gave. */
  MetricDefinitions(Payload birth) {
    stored =
        Payload.newBuilder()
            .addAllMetrics(define("", birth.getMetricsList()))
            .build()
            .toByteString();
  }

  static String prefixOfMembers(String template) {
    return template + "/";
  }

  /** A payload of the birth's metrics, without their values. */
  ByteString stored() {
    return stored;
  }

  long bytesInMemory() {
    return bytesInMemory;
  }

  Collection<Definition> all() {
    return byName.values();
  }

  @Nullable Definition named(String name) {
    return byName.get(name);
  }

  /** Null also for an alias that the birth gives to two metrics. */
  @Nullable Definition aliased(String prefix, long number) {
    Alias alias = new Alias(prefix, number);
    return ambiguous.contains(alias) ? null : byAlias.get(alias);
  }

  private List<Metric> define(String prefix, List<Metric> metrics) {
    return metrics.stream()
        .filter(metric -> !metric.getName().isEmpty() && metric.getNameBytes().isValidUtf8())
        .filter(metric -> prefix.length() + metric.getName().length() <= MAX_NAME_LENGTH)
        .filter(metric -> !metric.getTemplateValue().getIsDefinition())
        .map(metric -> define(prefix, metric))
        .toList();
  }

  private Metric define(String prefix, Metric metric) {
    String name = prefix + metric.getName();
    Definition definition = new Definition(name, metric.getDatatype(), metric.getIsTransient());
    byName.put(name, definition);
    bytesInMemory += 200 + 3L * name.length();
    Metric.Builder bare =
        Metric.newBuilder().setName(metric.getName()).setDatatype(metric.getDatatype());
    if (metric.getIsTransient()) {
      bare.setIsTransient(true);
    }
    if (metric.hasAlias()) {
      bare.setAlias(metric.getAlias());
      Alias alias = new Alias(prefix, metric.getAlias());
      Definition other = byAlias.put(alias, definition);
      if (other != null && !other.name().equals(name)) {
        ambiguous.add(alias);
      }
    }
    if (metric.hasTemplateValue()) {
      List<Metric> members = MetricFlattener.membersOf(metric.getTemplateValue());
      bare.setTemplateValue(
          Template.newBuilder().addAllMetrics(define(prefixOfMembers(name), members)));
    }
    return bare.build();
  }
}
