package io.iotdbmqtt.console.api;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import io.iotdbmqtt.support.Text;
import org.apiguardian.api.API;

/** Binds the API's records. Gson, because a command would wait far longer for Jackson's mapper. */
@API(status = API.Status.INTERNAL)
public final class ApiJson {
  private static final Gson GSON =
      new GsonBuilder().serializeNulls().disableHtmlEscaping().create();

  private ApiJson() {}

  public static String write(Object value) {
    return GSON.toJson(value);
  }

  /** Throws an {@link IllegalArgumentException} for text that is not such a value. */
  public static <T> T read(String text, Class<T> type) {
    T value;
    try {
      value = GSON.fromJson(text, type);
    } catch (RuntimeException e) {
      throw new IllegalArgumentException("This is not the expected JSON: " + Text.cause(e));
    }
    if (value == null) {
      throw new IllegalArgumentException("The JSON is empty");
    }
    return value;
  }
}
