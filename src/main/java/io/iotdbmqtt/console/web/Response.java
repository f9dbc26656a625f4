package io.iotdbmqtt.console.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.api.Failure;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An HTTP response. */
@API(status = API.Status.INTERNAL)
public record Response(int status, String contentType, byte[] body) {
  private static final Logger LOG = LoggerFactory.getLogger(Response.class);
  private static final LogLimit FAULT_LOG = LogLimit.perMinute(5);

  public static Response text(String contentType, String text) {
    return new Response(HttpResponseStatus.OK.code(), contentType, text.getBytes(UTF_8));
  }

  public static Response json(Object value) {
    return json(HttpResponseStatus.OK.code(), value);
  }

  public static Response json(int status, Object value) {
    return new Response(status, "application/json", ApiJson.write(value).getBytes(UTF_8));
  }

  /** The status says whose fault it is, and the body what went wrong. */
  static Response ofFailure(Throwable failure) {
    int status = HttpResponseStatus.INTERNAL_SERVER_ERROR.code();
    if (failure instanceof Rejection rejection) {
      status = rejection.status;
    } else if (failure instanceof IllegalArgumentException) {
      status = HttpResponseStatus.BAD_REQUEST.code();
    } else if (failure instanceof SetupException) {
      status = HttpResponseStatus.CONFLICT.code();
    } else if (FAULT_LOG.allows()) {
      LOG.warn("An HTTP request failed", failure);
    }
    return json(status, new Failure(Text.cause(failure)));
  }
}
