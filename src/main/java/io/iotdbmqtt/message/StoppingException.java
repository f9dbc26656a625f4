package io.iotdbmqtt.message;

import com.google.common.base.Throwables;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.apiguardian.api.API;

/** One of our parts is stopping. That is no verdict on the message, which must be sent again. */
@API(status = API.Status.INTERNAL)
public final class StoppingException extends RejectedExecutionException {
  private static final long serialVersionUID = 1L;

  /** Where Camel turns an exchange away because its route or its context is stopping. */
  private static final List<String> CAMEL_SHUTDOWN_CHECKS =
      List.of(
          "org.apache.camel.processor.errorhandler.",
          "org.apache.camel.impl.engine.",
          "org.apache.camel.support.cache.",
          "org.apache.camel.processor.DelayProcessorSupport");

  public StoppingException(String message) {
    super(message);
  }

  /**
   * Whether a shutdown has caused the failure. Camel has no type for that: it throws the same plain
   * exception as a full thread pool or a user's step does, so the thrower tells them apart.
   */
  public static boolean isCauseOf(Throwable failure) {
    for (Throwable link : Throwables.getCausalChain(failure)) {
      if (link instanceof StoppingException
          || (link instanceof RejectedExecutionException && isFromShutdownCheck(link))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isFromShutdownCheck(Throwable rejection) {
    StackTraceElement[] frames = rejection.getStackTrace();
    return frames.length > 0
        && CAMEL_SHUTDOWN_CHECKS.stream().anyMatch(frames[0].getClassName()::startsWith);
  }
}
