package org.apache.iotdb.mqtt;

import java.util.List;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** A row of the tree model. With no data types, each value's text decides its type. */
@API(status = API.Status.STABLE)
public class TreeMessage extends Message {
  private @Nullable String device;
  private @Nullable List<String> measurements;
  private @Nullable List<TSDataType> dataTypes;
  private @Nullable List<String> values;

  public @Nullable String getDevice() {
    return device;
  }

  public void setDevice(@Nullable String device) {
    this.device = device;
  }

  public @Nullable List<String> getMeasurements() {
    return measurements;
  }

  public void setMeasurements(@Nullable List<String> measurements) {
    this.measurements = measurements;
  }

  public @Nullable List<TSDataType> getDataTypes() {
    return dataTypes;
  }

  public void setDataTypes(@Nullable List<TSDataType> dataTypes) {
    this.dataTypes = dataTypes;
  }

  public @Nullable List<String> getValues() {
    return values;
  }

  public void setValues(@Nullable List<String> values) {
    this.values = values;
  }
}
