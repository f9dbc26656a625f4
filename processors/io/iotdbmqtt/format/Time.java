package io.iotdbmqtt.format;

import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.rows.Times;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A time since the epoch.
 *
 * @param unit null for a bare integer, which is read in IoTDB's precision
 */
@API(status = API.Status.INTERNAL)
public record Time(long value, @Nullable TimeUnit unit) {
  /** About as many seconds as a long holds in nanoseconds. */
  private static final long NANOS_REACH = 9_200_000_000L;

  public static Time of(Instant instant) {
    long seconds = instant.getEpochSecond();
    return Math.abs(seconds) < NANOS_REACH
        ? new Time(seconds * 1_000_000_000L + instant.getNano(), TimeUnit.NANOSECONDS)
        : new Time(instant.toEpochMilli(), TimeUnit.MILLISECONDS);
  }

  /**
   * @param precision IoTDB's, in which a bare integer is read
   */
  public Instant toInstant(TimeUnit precision) {
    return Instant.EPOCH.plus(value, unitIn(precision).toChronoUnit());
  }

  /** The unit in which IoTDB will take the value, at that precision. */
  public TimeUnit unitIn(TimeUnit precision) {
    return unit == null ? Times.unitOfBareInteger(value, precision) : unit;
  }

  public Row newRow(Shape shape) {
    return new Row(shape, value, unit);
  }
}
