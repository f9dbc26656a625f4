package io.iotdbmqtt.journal;

import java.util.Optional;
import org.apiguardian.api.API;

/**
 * @deprecated use {@link Backpressure}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Room {
  private final Backpressure backpressure;

  /** As {@link Backpressure.Cause}. */
  public enum Cause {
    DISK_FAILURE,
    DISK_FULL,
    JOURNAL_FULL,
    DEAD_LETTERS_FULL
  }

  Room(Backpressure backpressure) {
    this.backpressure = backpressure;
  }

  public boolean isLeft() {
    return backpressure.allowsMessages();
  }

  public Optional<String> shortage() {
    return backpressure.reason();
  }

  public Optional<String> shortageOtherThan(Cause cause) {
    return backpressure.reasonOtherThan(renamed(cause));
  }

  public void impose(Cause cause, String explanation) {
    backpressure.apply(renamed(cause), explanation);
  }

  public void lift(Cause cause) {
    backpressure.lift(renamed(cause));
  }

  private static Backpressure.Cause renamed(Cause cause) {
    return Backpressure.Cause.valueOf(cause.name());
  }
}
