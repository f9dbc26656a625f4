package org.apache.iotdb.mqtt;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** One row: a {@link TreeMessage} or a {@link TableMessage}. */
@API(status = API.Status.STABLE)
public class Message {
  protected @Nullable Long timestamp;

  public @Nullable Long getTimestamp() {
    return timestamp;
  }

  /** In IoTDB's precision. With none, the row takes the receive time. */
  public void setTimestamp(@Nullable Long timestamp) {
    this.timestamp = timestamp;
  }
}
