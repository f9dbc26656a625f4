package io.iotdbmqtt.format;

import io.iotdbmqtt.rows.Model;
import org.apiguardian.api.API;

/** Reads payloads straight into rows. Several threads may call it at once. */
@API(status = API.Status.INTERNAL)
public interface Format {
  /** The model of a message that gives no rows. */
  Model model();

  /**
   * Adds the rows of a payload that is not empty. A bad part goes to {@link RowCollector#refuse}. A
   * {@link io.iotdbmqtt.message.RefusedException} gives up on the rest, and keeps the rows so far.
   */
  void read(Payload payload, RowCollector rows);
}
