package io.iotdbmqtt.store;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The disk failed. It may work again later, and repeating a failed write is harmless. */
@API(status = API.Status.INTERNAL)
public final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  StoreException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
