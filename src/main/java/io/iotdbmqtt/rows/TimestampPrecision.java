package io.iotdbmqtt.rows;

import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Parts;
import java.util.concurrent.TimeUnit;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/**
 * IoTDB's {@code timestamp_precision} as it was last known, for the parts that may not ask IoTDB.
 * Until the client states it, it is milliseconds, as in IoTDB.
 */
@API(status = API.Status.INTERNAL)
public final class TimestampPrecision {
  private volatile TimeUnit unit = TimeUnit.MILLISECONDS;

  /** A dry run has that of the server beside it, if there is one. */
  public static TimestampPrecision of(CamelContext context) {
    CamelContext owner = DryRun.live(context).orElse(context);
    return Parts.get(owner, TimestampPrecision.class, TimestampPrecision::new);
  }

  public TimeUnit get() {
    return unit;
  }

  public void set(TimeUnit unit) {
    this.unit = unit;
  }
}
