package io.iotdbmqtt.support;

import java.time.Duration;
import org.apiguardian.api.API;

/** Lets a burst of log lines through in each period, so that a flood cannot fill the log. */
@API(status = API.Status.INTERNAL)
public final class LogLimit {
  private final int burst;
  private final long periodNanos;
  private long periodStart = System.nanoTime();
  private int used;

  public LogLimit(int burst, Duration period) {
    this.burst = burst;
    periodNanos = period.toNanos();
  }

  public static LogLimit perMinute(int lines) {
    return new LogLimit(lines, Duration.ofMinutes(1));
  }

  public synchronized boolean allows() {
    long now = System.nanoTime();
    if (now - periodStart >= periodNanos) {
      periodStart = now;
      used = 0;
    }
    if (used == burst) {
      return false;
    }
    used++;
    return true;
  }
}
