package io.iotdbmqtt.console.api;

import org.apiguardian.api.API;

/**
 * The former name of {@link ApiJson}.
 *
 * @deprecated use {@link ApiJson}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Json {
  private Json() {}

  public static String write(Object value) {
    return ApiJson.write(value);
  }

  public static <T> T read(String text, Class<T> type) {
    return ApiJson.read(text, type);
  }
}
