package io.iotdbmqtt.broker.memory;

import org.apiguardian.api.API;

/** An amount of memory, counted in estimated bytes. Its owner guards it. */
@API(status = API.Status.INTERNAL)
public final class MemoryBudget {
  private long free;

  public MemoryBudget(long bytes) {
    free = bytes;
  }

  public boolean covers(long bytes) {
    return bytes <= free;
  }

  public void take(long bytes) {
    free -= bytes;
  }

  public void giveBack(long bytes) {
    free += bytes;
  }
}
