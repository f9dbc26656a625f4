package io.iotdbmqtt.sparkplug;

import io.iotdbmqtt.support.Parts;
import java.util.concurrent.atomic.LongAdder;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/** What the {@code sparkplug:} endpoints of one Camel context have counted since its start. */
@API(status = API.Status.INTERNAL)
public final class SparkplugCounters {
  final LongAdder sequenceGaps = new LongAdder();
  final LongAdder dataWithoutBirth = new LongAdder();
  final LongAdder rebirthRequests = new LongAdder();
  final LongAdder badQuality = new LongAdder();

  private SparkplugCounters() {}

  public static SparkplugCounters of(CamelContext context) {
    return Parts.get(context, SparkplugCounters.class, SparkplugCounters::new);
  }

  /** Messages whose {@code seq} did not follow that of their node's last message. */
  public long sequenceGaps() {
    return sequenceGaps.sum();
  }

  /** Data messages from a node or device that was never born, or has died since. */
  public long dataWithoutBirth() {
    return dataWithoutBirth.sum();
  }

  public long rebirthRequests() {
    return rebirthRequests.sum();
  }

  /** Metrics that were left out because their quality was not good. */
  public long badQuality() {
    return badQuality.sum();
  }
}
