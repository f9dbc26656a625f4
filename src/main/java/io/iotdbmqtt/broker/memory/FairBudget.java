package io.iotdbmqtt.broker.memory;

import org.apiguardian.api.API;

/**
 * Memory that many clients share and that a few cannot use up. A client that holds more than a
 * small amount must leave a reserve free for the small ones, and also an eighth of what it could
 * have had, for the next large one. Any thread may call it.
 */
@API(status = API.Status.INTERNAL)
public final class FairBudget {
  private static final int HELD_TO_FREE = 7;

  private final long total;
  private final long reserve;
  private final long small;
  private long free;

  FairBudget(long total, long reserve, long small) {
    this.total = total;
    this.reserve = reserve;
    this.small = small;
    free = total;
  }

  /** Takes {@code more} for a client that has {@code held} already, if it may have that much. */
  public synchronized boolean tryTake(long held, long more) {
    boolean allowed = allows(held, more);
    if (allowed) {
      free -= more;
    }
    return allowed;
  }

  /** It always allows a client to stay the same or to shrink. */
  public synchronized boolean allows(long held, long more) {
    long after = held + more;
    return more <= 0
        || free - more >= (after <= small ? 0 : Math.max(reserve, after / HELD_TO_FREE));
  }

  /** For what was allowed earlier, even if that was before a restart with a larger heap. */
  public synchronized void take(long bytes) {
    free -= bytes;
  }

  public synchronized void giveBack(long bytes) {
    free += bytes;
  }

  public synchronized boolean isHalfFree() {
    return free >= total / 2;
  }
}
