package io.iotdbmqtt.routes.file;

import java.util.Objects;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/** Resolves the {@code {{key}}} placeholders in a route file's text. */
@API(status = API.Status.INTERNAL)
public final class Placeholders {
  private Placeholders() {}

  /** The text with its placeholders resolved, or as it is if one has no value. */
  public static String resolved(CamelContext context, String text) {
    try {
      // An optional one with no value, such as {{?user}}, gives null.
      return Objects.requireNonNullElse(context.resolvePropertyPlaceholders(text), "");
    } catch (IllegalArgumentException noValue) {
      return text;
    }
  }
}
