package io.iotdbmqtt.sparkplug;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.sparkplug.MetricDefinitions.Definition;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.tsfile.enums.TSDataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.jspecify.annotations.Nullable;

/** Finds metrics that were born again with a type that their series in IoTDB cannot hold. */
final class TypeChanges {
  static final String REMEDY =
      "A series keeps its first type, so IoTDB refuses or rounds the new values. Export and delete"
          + " the series, or give the metric a new name. With the option numbersAsDouble, new"
          + " series take every type of number.";

  private static final int MAX_NAMED = 5;
  private static final Set<TSDataType> NUMBERS =
      Set.of(TSDataType.INT32, TSDataType.INT64, TSDataType.FLOAT, TSDataType.DOUBLE);

  private TypeChanges() {}

  /** The first few changes in words, if there are any among the metrics that are asked about. */
  static Optional<String> describe(
      List<MetricDefinitions> earlier,
      MetricDefinitions now,
      Predicate<String> asked,
      boolean numbersAsDouble) {
    List<MetricDefinitions> others = earlier.stream().filter(old -> old != now).toList();
    String changes =
        now.all().stream()
            .flatMap(
                metric ->
                    others.stream()
                        .map(old -> change(old.named(metric.name()), metric, numbersAsDouble))
                        .filter(Objects::nonNull)
                        .filter(change -> asked.test(metric.name()))
                        .limit(1))
            .sorted()
            .limit(MAX_NAMED)
            .collect(Collectors.joining(", "));
    return changes.isEmpty() ? Optional.empty() : Optional.of(changes);
  }

  private static @Nullable String change(
      @Nullable Definition old, Definition now, boolean numbersAsDouble) {
    DataType was = old == null ? null : DataType.forNumber(old.datatype());
    DataType is = DataType.forNumber(now.datatype());
    if (was == null || is == null || MetricArrays.isArray(was) != MetricArrays.isArray(is)) {
      return null;
    }
    TSDataType series = MetricValues.seriesType(was);
    TSDataType value = MetricValues.seriesType(is);
    return series == null || value == null || holds(series, value, numbersAsDouble)
        ? null
        : "%s was %s and is born again as %s".formatted(Names.cite(now.name()), was, is);
  }

  private static boolean holds(TSDataType series, TSDataType value, boolean numbersAsDouble) {
    return series == value
        || (series == TSDataType.TEXT && value != TSDataType.BLOB)
        || (series == TSDataType.INT64 && value == TSDataType.INT32)
        || (NUMBERS.contains(value)
            && (series == TSDataType.DOUBLE || (numbersAsDouble && NUMBERS.contains(series))));
  }
}
