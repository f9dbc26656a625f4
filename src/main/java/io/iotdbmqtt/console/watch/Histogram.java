package io.iotdbmqtt.console.watch;

import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * Counts values by size. It is not Micrometer's, because a host need not have Micrometer, and
 * because one sample may stand for several values.
 */
final class Histogram {
  private final long[] bounds;

  /** The last one is for what lies past every bound. */
  private final long[] counts;

  private LongConsumer copy = value -> {};
  private long sum;
  private long spanCount;
  private long spanSum;
  private long spanMax;

  /** Since the start. Each count is of one bucket alone. */
  record Totals(long[] bounds, long[] counts, long sum) {}

  /** Since the last span ended. */
  record Span(long count, long sum, long max) {}

  Histogram(long... bounds) {
    this.bounds = bounds;
    counts = new long[bounds.length + 1];
  }

  synchronized void record(long value, int weight) {
    int found = Arrays.binarySearch(bounds, value);
    counts[found < 0 ? -found - 1 : found] += weight;
    sum += value * weight;
    spanCount += weight;
    spanSum += value * weight;
    spanMax = Math.max(spanMax, value);
    for (int i = 0; i < weight; i++) {
      copy.accept(value);
    }
  }

  /** Hands each value on, from now on. */
  synchronized void copyTo(LongConsumer other) {
    copy = copy.andThen(other);
  }

  synchronized Totals totals() {
    return new Totals(bounds, counts.clone(), sum);
  }

  synchronized Span endSpan() {
    Span span = new Span(spanCount, spanSum, spanMax);
    spanCount = 0;
    spanSum = 0;
    spanMax = 0;
    return span;
  }
}
