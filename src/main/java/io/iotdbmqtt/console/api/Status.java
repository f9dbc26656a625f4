package io.iotdbmqtt.console.api;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** A running server in numbers. Rates are per second, over the last few seconds. */
@API(status = API.Status.INTERNAL)
public record Status(
    boolean ready,
    long uptimeSeconds,
    Clients clients,
    Journal journal,
    List<Route> routes,
    List<Writer> writers,
    Database iotdb,
    DeadLetters deadLetters,
    List<Problem> problems) {

  /**
   * The broker's side.
   *
   * @param address null while no listener is open
   * @param certificateExpiry an ISO 8601 instant, when the first certificate of the TLS ports
   *     expires; null with no TLS port
   */
  @API(status = API.Status.INTERNAL)
  public record Clients(
      @Nullable String address, long connected, long refused, @Nullable String certificateExpiry) {
    public Clients(@Nullable String address, long connected, long refused) {
      this(address, connected, refused, null);
    }
  }

  /** {@code everReceived} counts for the life of the home, {@code received} since the start. */
  @API(status = API.Status.INTERNAL)
  public record Journal(
      long everReceived, long received, double rate, long backlog, long oldestMillis, long bytes) {}

  /**
   * A route that takes messages from the journal.
   *
   * @param dropped how many failures its error handler has ended with no dead letter
   */
  @API(status = API.Status.INTERNAL)
  public record Route(String id, String filter, double rate, long dropped) {
    public Route(String id, String filter, double rate) {
      this(id, filter, rate, 0);
    }
  }

  /** The writer of the {@code tree} or the {@code table} model. Its rate is in rows. */
  @API(status = API.Status.INTERNAL)
  public record Writer(String model, long rows, double rate) {}

  /** The node is the one that new connections go to. */
  @API(status = API.Status.INTERNAL)
  public record Database(boolean up, String node) {}

  /** {@code dropped} had to make room at the size limit. */
  @API(status = API.Status.INTERNAL)
  public record DeadLetters(long count, long dropped) {}

  /**
   * Something that needs a person.
   *
   * @param part clients, bridge, journal, routes, tree, table, iotdb or letters
   * @param stuck whether messages cannot pass the part
   * @param detail the cause, which may quote files and data and so is not for everyone
   */
  @API(status = API.Status.INTERNAL)
  public record Problem(
      String part, boolean stuck, String summary, String advice, @Nullable String detail) {}

  /** For somebody who has not logged in. */
  public Status withoutDetails() {
    List<Problem> bare =
        problems.stream()
            .map(one -> new Problem(one.part, one.stuck, one.summary, one.advice, null))
            .toList();
    return new Status(
        ready, uptimeSeconds, clients, journal, routes, writers, iotdb, deadLetters, bare);
  }
}
