package io.iotdbmqtt.support;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Something that needs a person, as {@code status}, the console and the health checks show it.
 *
 * @param part clients, bridge, journal, routes, tree, table, iotdb or letters
 * @param summary what is wrong, in a sentence that quotes no data, because it needs no login
 * @param advice what to do about it, likewise
 * @param detail the cause, which may quote files and data
 */
@API(status = API.Status.INTERNAL)
public record Diagnostic(
    String part, Severity severity, String summary, String advice, @Nullable String detail) {

  /** How bad it is. */
  @API(status = API.Status.INTERNAL)
  public enum Severity {
    /** Messages still pass. */
    WARNING,
    /** Some or all messages cannot pass the part. */
    STUCK
  }

  public static Diagnostic warning(
      String part, String summary, String advice, @Nullable String detail) {
    return new Diagnostic(part, Severity.WARNING, summary, advice, detail);
  }

  public static Diagnostic stuck(
      String part, String summary, String advice, @Nullable String detail) {
    return new Diagnostic(part, Severity.STUCK, summary, advice, detail);
  }
}
