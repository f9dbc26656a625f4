package io.iotdbmqtt.sparkplug;

import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.PropertySet;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.PropertyValue;

/** Reads a metric's property Quality, which is 0 for bad, 192 for good and 500 for stale. */
final class MetricQuality {
  private static final int GOOD = 192;

  private MetricQuality() {}

  /** A metric that states no quality is good. */
  static boolean isGood(Metric metric) {
    PropertySet properties = metric.getProperties();
    for (int i = 0; i < Math.min(properties.getKeysCount(), properties.getValuesCount()); i++) {
      if (properties.getKeys(i).equalsIgnoreCase("Quality")) {
        return isGood(properties.getValues(i));
      }
    }
    return true;
  }

  /** The specification asks for an Int32, but not every node keeps to that. */
  private static boolean isGood(PropertyValue quality) {
    return quality.getIsNull()
        || switch (quality.getValueCase()) {
          case INT_VALUE -> quality.getIntValue() == GOOD;
          case LONG_VALUE -> quality.getLongValue() == GOOD;
          case FLOAT_VALUE -> quality.getFloatValue() == GOOD;
          case DOUBLE_VALUE -> quality.getDoubleValue() == GOOD;
          case BOOLEAN_VALUE -> quality.getBooleanValue();
          case STRING_VALUE -> quality.getStringValue().matches("(?i)good|" + GOOD);
          default -> true;
        };
  }
}
