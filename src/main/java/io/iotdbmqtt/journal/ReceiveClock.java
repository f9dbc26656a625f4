package io.iotdbmqtt.journal;

import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import java.time.Clock;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Gives messages their receive times. Those of one client on one topic are at least one tick of
 * IoTDB's precision apart, so that rows with no time of their own do not overwrite each other.
 *
 * <p>Senders share a fixed number of slots by their hash. Two in one slot only move each other's
 * times on by a tick more than needed.
 */
@API(status = API.Status.INTERNAL)
public final class ReceiveClock {
  private static final long MAX_LEAD_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final int SLOT_BITS = 17;

  private final AtomicLongArray latest = new AtomicLongArray(1 << SLOT_BITS);
  private final Clock clock;
  private final Supplier<TimeUnit> precision;

  public ReceiveClock(Clock clock, Supplier<TimeUnit> precision) {
    this.clock = clock;
    this.precision = precision;
  }

  /** A message received now. */
  public Publication stamp(
      String topic,
      byte[] payload,
      int qos,
      boolean retain,
      String clientId,
      @Nullable String user,
      int hops,
      PublishProperties properties) {
    long tick = precision.get().toNanos(1);
    long now = tick >= 1_000_000 ? clock.millis() * 1_000_000 : Publication.nanos(clock.instant());
    long claim = claim(clientId, topic, now, tick);
    return new Publication(
        topic, payload, qos, retain, clientId, user, Math.abs(claim), claim < 0, hops, properties);
  }

  /** The message, as received now. */
  public Publication stampAgain(Publication message) {
    return spread(message, Publication.nanos(clock.instant()));
  }

  /** The message at its own time, or as soon after as its sender has a tick free. */
  public Publication spread(Publication message) {
    return spread(message, message.receivedNanos());
  }

  private Publication spread(Publication message, long wanted) {
    long tick = precision.get().toNanos(1);
    long claim = claim(message.clientId(), message.topic(), wanted - wanted % tick, tick);
    return new Publication(
        message.topic(),
        message.payload(),
        message.qos(),
        message.retain(),
        message.clientId(),
        message.user(),
        Math.abs(claim),
        claim < 0,
        message.hops(),
        message.properties());
  }

  /** The sender's next time, negated if an earlier message has it too. */
  private long claim(String clientId, String topic, long now, long tick) {
    int slot = ((clientId.hashCode() * 0x85ebca6b + topic.hashCode()) * 0x9e3779b9) >>> -SLOT_BITS;
    long last;
    long time;
    do {
      last = latest.get(slot);
      boolean clockWentBack = last > now + MAX_LEAD_NANOS + tick;
      time = clockWentBack ? now : Math.max(now, last + tick);
      if (time > now + MAX_LEAD_NANOS) {
        time = last;
      }
    } while (!latest.compareAndSet(slot, last, time));
    return time == last ? -time : time;
  }
}
