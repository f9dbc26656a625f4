package io.iotdbmqtt.message;

import org.apiguardian.api.API;

/** Data that no retry can store. The message is the dead letter's reason. */
@API(status = API.Status.STABLE)
public class RefusedException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public RefusedException(String reason) {
    super(reason, null, false, false);
  }
}
