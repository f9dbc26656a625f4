package io.iotdbmqtt.writer;

import com.google.common.primitives.Longs;
import java.util.concurrent.TimeUnit;

/**
 * How much a writer gathers before it sends. IoTDB pays for each device in a call, so a row costs
 * it far less when the call has many rows of that device. Under a light load that does not matter,
 * and rows go at once. For the writer's thread.
 */
final class BatchSizePolicy {
  private static final int BUSY_WRITES = 32;
  private static final int ROWS_A_TABLET = 32;
  private static final int LEAST_WRITES = 4000;
  private static final int MOST_WRITES = 30_000;

  /** The writer gathers up to so many times as long as its last call took. */
  private static final int GATHER_TO_SEND = 3;

  private static final long LONGEST_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  /**
   * With so many devices that the largest batch has one row of each, its size only costs memory.
   */
  private static final long SMALL_BATCHES_NANOS = TimeUnit.MINUTES.toNanos(1);

  private long smallUntil = System.nanoTime();
  private int wantedWrites = LEAST_WRITES;
  private long gatherUntil = System.nanoTime();

  void noteBatch(int writes, int rows, int tablets, long tookNanos) {
    gatherUntil = System.nanoTime();
    if (writes >= BUSY_WRITES && rows > 0) {
      gatherUntil += Math.min(LONGEST_NANOS, GATHER_TO_SEND * tookNanos);
      long wanted = (long) ROWS_A_TABLET * tablets * writes / rows;
      if (writes > MOST_WRITES / 2 && rows < tablets + tablets / 10) {
        smallUntil = System.nanoTime() + SMALL_BATCHES_NANOS;
      }
      int most = System.nanoTime() - smallUntil < 0 ? LEAST_WRITES : MOST_WRITES;
      wantedWrites = (int) Longs.constrainToRange(wanted, LEAST_WRITES, most);
    }
  }

  /** With so many, a batch goes before its time. */
  int wantedWrites() {
    return wantedWrites;
  }

  /** One batch is being sent while the next gathers. Zero if the usual window is enough. */
  int wantedInFlight() {
    return wantedWrites == LEAST_WRITES ? 0 : 2 * wantedWrites + LEAST_WRITES;
  }

  long gatherUntil() {
    return gatherUntil;
  }
}
