package io.iotdbmqtt.console.web;

import java.util.function.Function;
import org.apiguardian.api.API;

/**
 * What answers the requests for one method and path.
 *
 * @param needsToken whether {@link Tokens} must know the caller, which is checked before the body
 *     is read
 */
@API(status = API.Status.INTERNAL)
public record Resource(
    Speed speed, boolean needsToken, int maxBodyBytes, Function<Request, Response> answer) {

  /** Each has threads of its own, so that a long replay holds up neither a probe nor a scrape. */
  @API(status = API.Status.INTERNAL)
  public enum Speed {
    /** Never waits for a lock or a disk. */
    IMMEDIATE,
    /** Reads the parts' numbers. */
    QUICK,
    /** May take minutes. */
    SLOW
  }

  /** One that anybody may read. */
  public static Resource open(Speed speed, Function<Request, Response> answer) {
    return new Resource(speed, false, 0, answer);
  }
}
