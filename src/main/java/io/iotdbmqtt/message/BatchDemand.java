package io.iotdbmqtt.message;

import io.iotdbmqtt.support.Parts;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/**
 * How many messages the writers would like to have in flight. With many devices they need large
 * batches, to get several rows of each device into one. The dispatcher follows it.
 */
@API(status = API.Status.INTERNAL)
public final class BatchDemand {
  private final Map<String, Integer> byWriter = new ConcurrentHashMap<>();
  private volatile int messages;

  public static BatchDemand of(CamelContext context) {
    return Parts.get(context, BatchDemand.class, BatchDemand::new);
  }

  public synchronized void set(String writer, int wanted) {
    byWriter.put(writer, wanted);
    messages = byWriter.values().stream().mapToInt(Integer::intValue).sum();
  }

  public int messages() {
    return messages;
  }
}
