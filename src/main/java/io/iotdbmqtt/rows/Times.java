package io.iotdbmqtt.rows;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Brings a time into IoTDB's precision, which formatters thus need not know. */
@API(status = API.Status.INTERNAL)
public final class Times {
  /** IoTDB refuses times past this, in the year 2286. */
  private static final long LIMIT_MILLIS = 10_000_000_000_000L;

  private Times() {}

  static long inPrecision(long time, @Nullable TimeUnit unit, TimeUnit precision) {
    TimeUnit from = unit == null ? unitOfBareInteger(time, precision) : unit;
    if (from == precision) {
      return time;
    }
    return from.compareTo(precision) < 0
        ? Math.floorDiv(time, from.convert(1, precision))
        : precision.convert(time, from);
  }

  /** The precision, or a finer unit for a number that is too large for it. */
  public static TimeUnit unitOfBareInteger(long time, TimeUnit precision) {
    if (fits(time, precision)) {
      return precision;
    }
    return fits(time, MICROSECONDS) ? MICROSECONDS : NANOSECONDS;
  }

  /** Seconds, ms, µs or ns, whichever gives a time from 1974 on. */
  public static TimeUnit unitBySize(double time) {
    double size = Math.abs(time);
    if (size < 1e14) {
      return size < 1e11 ? TimeUnit.SECONDS : MILLISECONDS;
    }
    return size < 1e17 ? MICROSECONDS : NANOSECONDS;
  }

  /** Whether IoTDB's range holds the time. It holds any number of nanoseconds. */
  public static boolean fits(long time, TimeUnit unit) {
    long limit = unit.convert(LIMIT_MILLIS, MILLISECONDS);
    return unit == NANOSECONDS || (time > -limit && time < limit);
  }

  /** Whether the number, read as seconds, lies in the years 2001 to 2286. */
  public static boolean looksLikeSeconds(long time) {
    return time >= 1_000_000_000L && time < 10_000_000_000L;
  }
}
