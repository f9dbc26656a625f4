package io.iotdbmqtt.console.api;

import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.support.SetupException;
import java.util.List;
import java.util.Objects;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The requests and answers under {@code /api/backlog/}. */
@API(status = API.Status.INTERNAL)
public final class BacklogApi {
  private BacklogApi() {}

  /** The oldest come first. */
  @API(status = API.Status.INTERNAL)
  public record Listing(List<BacklogEntry> entries) {}

  /** Asks to make dead letters of what waits for one route, or for one user. */
  @API(status = API.Status.INTERNAL)
  public record GiveUp(@Nullable String route, @Nullable String user) {
    public GiveUp {
      if ((route == null) == (user == null)) {
        throw new IllegalArgumentException("Name either a route or a user");
      }
    }

    public GivenUp applyTo(BacklogAdmin backlog, DeadLetters deadLetters) {
      long droppedBefore = deadLetters.stats().dropped();
      try {
        long count =
            route == null
                ? backlog.deadLetterUser(Objects.requireNonNull(user))
                : backlog.deadLetterRoute(route);
        return new GivenUp(count, deadLetters.stats().dropped() - droppedBefore);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new SetupException("The server is stopping. What is not done still waits.", e);
      }
    }
  }

  /** How many dead letters were made, and how many were dropped meanwhile at the size limit. */
  @API(status = API.Status.INTERNAL)
  public record GivenUp(long count, long dropped) {}
}
