package io.iotdbmqtt.broker.memory;

import org.apiguardian.api.API;

/** How the broker divides the heap. Each call that returns a budget makes a new one. */
@API(status = API.Status.INTERNAL)
public record HeapShares(long heapBytes) {
  private static final int KB = 1024;

  public long queueBytes() {
    return heapBytes / 6;
  }

  public FairBudget retainedMessages() {
    return fair(heapBytes / 7, 16, 16 * KB);
  }

  public FairBudget subscriptions() {
    return fair(heapBytes / 6, 4, 16 * KB);
  }

  public FairBudget wills() {
    return fair(heapBytes / 16, 4, KB);
  }

  public FairBudget unreleasedPacketIds() {
    return fair(heapBytes / 32, 4, 2 * KB);
  }

  public FairBudget topicAliases() {
    return fair(heapBytes / 32, 4, 16 * KB);
  }

  /** For packets that were read and wait for a login or for room in the journal. */
  public long heldPacketBytes() {
    return heapBytes / 16;
  }

  /** These lie outside the heap, where the JVM allows as much again. */
  public long partialPacketBytes() {
    return heapBytes / 2;
  }

  /**
   * For what is written to subscribers and not yet taken by their sockets; outside the heap too.
   */
  public long sendBufferBytes() {
    return heapBytes / 16;
  }

  /** Each takes about 1,000 bytes. */
  public long disconnectedSessions() {
    return heapBytes / (8 * KB);
  }

  private static FairBudget fair(long bytes, int reserveDivisor, int small) {
    return new FairBudget(bytes, bytes / reserveDivisor, small);
  }
}
