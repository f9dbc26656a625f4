package io.iotdbmqtt.support;

import java.time.Duration;
import org.apiguardian.api.API;

/** Pauses that double up to a cap. For one thread. */
@API(status = API.Status.INTERNAL)
public final class Backoff {
  private final long firstMillis;
  private final long capMillis;
  private long nextMillis;

  public Backoff(Duration first, Duration cap) {
    firstMillis = first.toMillis();
    capMillis = cap.toMillis();
    nextMillis = firstMillis;
  }

  /** From 50 ms to 2 s. */
  public Backoff() {
    this(Duration.ofMillis(50), Duration.ofSeconds(2));
  }

  public long nextMillis() {
    long pause = nextMillis;
    nextMillis = Math.min(capMillis, pause * 2);
    return pause;
  }

  public void sleep() throws InterruptedException {
    Thread.sleep(nextMillis());
  }

  public void reset() {
    nextMillis = firstMillis;
  }
}
