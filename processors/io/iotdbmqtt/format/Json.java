package io.iotdbmqtt.format;

import com.fasterxml.jackson.core.JsonFactory;
import io.iotdbmqtt.message.RefusedException;
import java.io.IOException;
import org.apiguardian.api.API;

/**
 * The former name of {@link JsonParsing}.
 *
 * @deprecated use {@link JsonParsing}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Json {
  public static final int MAX_NESTING = JsonParsing.MAX_NESTING;
  public static final JsonFactory FACTORY = JsonParsing.FACTORY;

  private Json() {}

  public static RefusedException refusal(IOException failure) {
    return JsonParsing.refusal(failure);
  }

  public static RefusedException refusal(IOException failure, int linesBefore) {
    return JsonParsing.refusal(failure, linesBefore);
  }
}
