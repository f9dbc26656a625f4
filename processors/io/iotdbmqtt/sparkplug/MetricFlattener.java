package io.iotdbmqtt.sparkplug;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.sparkplug.MetricDefinitions.Definition;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Template;

/**
 * Turns the metrics of one message into points. It resolves aliases, takes templates, arrays and
 * DataSets apart, and leaves out what is no reading.
 */
final class MetricFlattener {
  /** The time of a metric that has none. Some encoders write it for "none", too. */
  static final long NO_TIME = 0;

  /** One byte of an array can be eight points. */
  private static final int MAX_POINTS = 500_000;

  record Point(String name, long timestamp, DataType type, Metric metric) {}

  private final MetricDefinitions birth;
  private final Predicate<String> excluded;
  private final boolean storeBadQuality;
  private final RowCollector rows;
  private final List<Point> points = new ArrayList<>();
  private boolean needsBirth;
  private int badQuality;

  MetricFlattener(
      MetricDefinitions birth,
      Predicate<String> excluded,
      boolean storeBadQuality,
      RowCollector rows) {
    this.storeBadQuality = storeBadQuality;
    this.birth = birth;
    this.excluded = excluded;
    this.rows = rows;
  }

  /** A template's metrics, and its parameters as if they were such. */
  static List<Metric> membersOf(Template template) {
    List<Metric> members = new ArrayList<>(template.getMetricsList());
    for (Template.Parameter parameter : template.getParametersList()) {
      Metric.Builder member =
          Metric.newBuilder()
              .setNameBytes(parameter.getNameBytes())
              .setDatatype(parameter.getType());
      switch (parameter.getValueCase()) {
        case INT_VALUE -> member.setIntValue(parameter.getIntValue());
        case LONG_VALUE -> member.setLongValue(parameter.getLongValue());
        case FLOAT_VALUE -> member.setFloatValue(parameter.getFloatValue());
        case DOUBLE_VALUE -> member.setDoubleValue(parameter.getDoubleValue());
        case BOOLEAN_VALUE -> member.setBooleanValue(parameter.getBooleanValue());
        case STRING_VALUE -> member.setStringValueBytes(parameter.getStringValueBytes());
        default -> member.setIsNull(true);
      }
      members.add(member.build());
    }
    return members;
  }

  List<Point> list() {
    return points;
  }

  /** Whether a metric could not be read for want of a birth that defines it. */
  boolean needsBirth() {
    return needsBirth;
  }

  /** How many metrics were left out for their quality. */
  int badQuality() {
    return badQuality;
  }

  /**
   * @param timestamp the time of what lies around the metrics
   */
  void addAll(String prefix, List<Metric> metrics, long timestamp) {
    for (Metric metric : metrics) {
      try {
        Definition definition = definitionOf(prefix, metric);
        if (!definition.isTransient() && !excluded.test(definition.name())) {
          add(
              definition,
              metric,
              metric.getTimestamp() == NO_TIME ? timestamp : metric.getTimestamp());
        }
      } catch (RefusedException e) {
        rows.refuse(e);
      }
    }
  }

  /** What the metric says of itself, and for the rest what the birth said. */
  private Definition definitionOf(String prefix, Metric metric) {
    String name = bounded(prefix + MetricValues.text(metric.getNameBytes()));
    Definition born = metric.getName().isEmpty() ? aliased(prefix, metric) : birth.named(name);
    if (born == null) {
      return new Definition(name, metric.getDatatype(), metric.getIsTransient());
    }
    return new Definition(
        born.name(),
        metric.getDatatype() == 0 ? born.datatype() : metric.getDatatype(),
        metric.hasIsTransient() ? metric.getIsTransient() : born.isTransient());
  }

  private Definition aliased(String prefix, Metric metric) {
    if (!metric.hasAlias()) {
      throw new RefusedException("a metric has neither a name nor an alias");
    }
    Definition born = birth.aliased(prefix, metric.getAlias());
    if (born == null) {
      needsBirth = true;
      throw new RefusedException(
          "unknown alias %s: no birth before this message gave it to one metric"
              .formatted(Long.toUnsignedString(metric.getAlias())));
    }
    return born;
  }

  private void add(Definition definition, Metric metric, long timestamp) {
    String name = definition.name();
    if (metric.getIsNull() || metric.getValueCase() == Metric.ValueCase.VALUE_NOT_SET) {
      return;
    }
    if (!storeBadQuality && !MetricQuality.isGood(metric)) {
      badQuality++;
      rows.skip();
      return;
    }
    if (metric.hasTemplateValue()) {
      if (!metric.getTemplateValue().getIsDefinition()) {
        addAll(
            MetricDefinitions.prefixOfMembers(name),
            membersOf(metric.getTemplateValue()),
            timestamp);
      }
      return;
    }
    try {
      if (points.size() >= MAX_POINTS) {
        throw new RefusedException("the message has more than " + MAX_POINTS + " points");
      }
      DataType type = typeOf(definition, metric);
      if (MetricArrays.isArray(type)) {
        DataType elementType = MetricArrays.elementType(type);
        int index = 0;
        for (Metric element : MetricArrays.elements(metric, type)) {
          points.add(new Point(name + "/" + index++, timestamp, elementType, element));
        }
      } else if (type == DataType.DataSet) {
        for (Metric cell : DataSets.cells(metric)) {
          addCell(name + "/" + MetricValues.text(cell.getNameBytes()), cell, timestamp);
        }
      } else {
        points.add(new Point(name, timestamp, type, metric));
      }
    } catch (RefusedException e) {
      rows.refuse(name, e);
    }
  }

  private void addCell(String name, Metric cell, long timestamp) {
    if (!excluded.test(bounded(name))) {
      add(new Definition(name, cell.getDatatype(), false), cell, timestamp);
    }
  }

  private static String bounded(String name) {
    if (name.length() > MetricDefinitions.MAX_NAME_LENGTH) {
      throw new RefusedException(
          "the name %s is longer than %s characters"
              .formatted(Names.cite(name), MetricDefinitions.MAX_NAME_LENGTH));
    }
    return name;
  }

  private DataType typeOf(Definition definition, Metric metric) {
    DataType type = DataType.forNumber(definition.datatype());
    if (type == null) {
      throw new RefusedException("the Sparkplug type " + definition.datatype() + " is unknown");
    }
    type = type == DataType.Unknown ? MetricValues.evidentType(metric) : type;
    if (type == DataType.Unknown) {
      needsBirth |= birth.named(definition.name()) == null;
      throw new RefusedException("it has no datatype, and no birth before this message gave one");
    }
    return type;
  }
}
