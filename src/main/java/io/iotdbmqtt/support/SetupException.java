package io.iotdbmqtt.support;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Something that the user can mend. The message is one line, and is shown with no stack trace. */
@API(status = API.Status.INTERNAL)
public class SetupException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public SetupException(String message) {
    super(message);
  }

  public SetupException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
