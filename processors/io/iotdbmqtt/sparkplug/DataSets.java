package io.iotdbmqtt.sparkplug;

import io.iotdbmqtt.message.RefusedException;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.DataSet;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.DataSet.DataSetValue;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;

/** Unpacks a Sparkplug DataSet into one metric for each cell, named {@code row/column}. */
final class DataSets {
  /** Each cell is a series. */
  private static final int MAX_CELLS = 10_000;

  private DataSets() {}

  static List<Metric> cells(Metric metric) {
    MetricValues.expect(metric.hasDatasetValue(), metric, DataType.DataSet);
    DataSet table = metric.getDatasetValue();
    if (table.getRowsList().stream().mapToLong(DataSet.Row::getElementsCount).sum() > MAX_CELLS) {
      throw new RefusedException("a DataSet of more than " + MAX_CELLS + " cells is not stored");
    }
    List<String> columns = new ArrayList<>();
    for (int column = 0; column < table.getColumnsCount(); column++) {
      String name = MetricValues.text(table.getColumnsBytes(column));
      if (name.length() > MetricDefinitions.MAX_NAME_LENGTH) {
        throw new RefusedException("the name of column " + column + " of the DataSet is too long");
      }
      columns.add(name.isEmpty() ? Integer.toString(column) : name);
    }
    List<Metric> cells = new ArrayList<>();
    for (int row = 0; row < table.getRowsCount(); row++) {
      List<DataSetValue> values = table.getRows(row).getElementsList();
      if (values.size() > Math.min(columns.size(), table.getTypesCount())) {
        throw new RefusedException(
            "row " + row + " of the DataSet has more cells than it has column names or types");
      }
      for (int column = 0; column < values.size(); column++) {
        cells.add(
            withValue(values.get(column))
                .setName(row + "/" + columns.get(column))
                .setDatatype(table.getTypes(column))
                .build());
      }
    }
    return cells;
  }

  private static Metric.Builder withValue(DataSetValue value) {
    Metric.Builder cell = Metric.newBuilder();
    return switch (value.getValueCase()) {
      case INT_VALUE -> cell.setIntValue(value.getIntValue());
      case LONG_VALUE -> cell.setLongValue(value.getLongValue());
      case FLOAT_VALUE -> cell.setFloatValue(value.getFloatValue());
      case DOUBLE_VALUE -> cell.setDoubleValue(value.getDoubleValue());
      case BOOLEAN_VALUE -> cell.setBooleanValue(value.getBooleanValue());
      case STRING_VALUE -> cell.setStringValueBytes(value.getStringValueBytes());
      default -> cell.setIsNull(true);
    };
  }
}
