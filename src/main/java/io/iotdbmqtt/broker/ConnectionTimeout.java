package io.iotdbmqtt.broker;

import java.time.Duration;

/**
 * How long a connection may stay in its phase. For an open one, that is its keep-alive. For one
 * event loop.
 */
final class ConnectionTimeout {
  static final Duration LOGIN = Duration.ofSeconds(30);
  static final Duration CLOSING = Duration.ofSeconds(2);

  /** One connection too many gets a moment for its CONNECT, so that it can be told why. */
  static final Duration PAST_THE_LIMIT = Duration.ofMillis(500);

  private long allowedNanos;
  private long sinceNanos;
  private boolean active;

  /** Zero is for ever. */
  void start(Duration allowed) {
    allowedNanos = allowed.toNanos();
    sinceNanos = System.nanoTime();
    active = false;
  }

  /** MQTT-3.1.2-22 */
  void startKeepAlive(int seconds) {
    start(Duration.ofSeconds(seconds).multipliedBy(3).dividedBy(2));
  }

  /** The time starts anew at the next check, which spares each packet a look at the clock. */
  void noteActivity() {
    active = true;
  }

  boolean hasPassed(long nowNanos) {
    if (active) {
      active = false;
      sinceNanos = nowNanos;
    }
    return allowedNanos != 0 && nowNanos - sinceNanos >= allowedNanos;
  }
}
