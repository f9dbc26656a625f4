package io.iotdbmqtt.journal;

import io.iotdbmqtt.support.Wire;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * The numbers of messages beyond the cursor that were released before the last stop. They have been
 * written, or wait in a queue, so a reader passes over them.
 */
final class ReleasedRanges {
  /** From {@code first} up to, but not at, {@code end}. */
  record Range(long first, long end) {}

  private final Deque<Range> ranges = new ArrayDeque<>();

  ReleasedRanges(byte[] stored) {
    for (ByteBuffer in = ByteBuffer.wrap(stored); in.hasRemaining(); ) {
      ranges.add(new Range(in.getLong(), in.getLong()));
    }
  }

  /** The numbers must be asked for in rising order. */
  boolean contains(long number) {
    while (!ranges.isEmpty() && ranges.getFirst().end <= number) {
      ranges.removeFirst();
    }
    return !ranges.isEmpty() && ranges.getFirst().first <= number;
  }

  long countFrom(long number) {
    long count = 0;
    for (Range range : ranges) {
      count += Math.max(0, range.end - Math.max(number, range.first));
    }
    return count;
  }

  /** The stored form of the earlier ranges, and of ours from the number on. */
  byte[] encodeAfter(List<Range> earlier, long number) {
    return Wire.encode(
        out -> {
          earlier.forEach(range -> out.writeLong(range.first).writeLong(range.end));
          ranges.stream()
              .filter(range -> range.end > number)
              .forEach(range -> out.writeLong(Math.max(number, range.first)).writeLong(range.end));
        });
  }
}
