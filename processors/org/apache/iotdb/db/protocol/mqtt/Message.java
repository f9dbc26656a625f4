package org.apache.iotdb.db.protocol.mqtt;

import java.util.List;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One row. Up to IoTDB 2.0.1 this class was the row of the tree model, and in 2.0.4 the base of
 * {@link TreeMessage} and {@link TableMessage}. It serves as both.
 */
@API(status = API.Status.STABLE)
public class Message {
  protected @Nullable Long timestamp;
  private @Nullable List<?> values;
  private @Nullable String device;
  private @Nullable List<String> measurements;
  private @Nullable List<TSDataType> dataTypes;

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

  public @Nullable Long getTimestamp() {
    return timestamp;
  }

  /** In IoTDB's precision. With none, the row takes the receive time. */
  public void setTimestamp(@Nullable Long timestamp) {
    this.timestamp = timestamp;
  }

  /** Strings in the tree model, and any objects in the table model. */
  @SuppressWarnings("unchecked")
  public <V> @Nullable List<V> getValues() {
    return (List<V>) values;
  }

  public void setValues(@Nullable List<?> values) {
    this.values = values;
  }
}
