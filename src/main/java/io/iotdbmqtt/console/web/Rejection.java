package io.iotdbmqtt.console.web;

import io.netty.handler.codec.http.HttpResponseStatus;
import org.apiguardian.api.API;

/** Ends a request with an HTTP status and a sentence for the user. */
@API(status = API.Status.INTERNAL)
public final class Rejection extends RuntimeException {
  private static final long serialVersionUID = 1L;

  final int status;

  public Rejection(HttpResponseStatus status, String message) {
    super(message, null, false, false);
    this.status = status.code();
  }

  static Rejection notFound() {
    return new Rejection(HttpResponseStatus.NOT_FOUND, "Not Found");
  }
}
