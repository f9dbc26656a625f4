package io.iotdbmqtt.gateway;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a Databus topic that carries readings.
 *
 * @param app the connector's instance, such as s7c1
 */
record SiemensTopic(String app, String connection, String collection) {
  private static final Pattern DATA =
      Pattern.compile("(?:^|/)d/j/simatic/v1/([^/]+)/dp/r/([^/]+)(?:/(.+))?$");
  private static final Pattern METADATA = Pattern.compile("(?:^|/)m/j/simatic/v1/([^/]+)/dp(/|$)");

  static @Nullable SiemensTopic ofData(String topic) {
    Matcher levels = DATA.matcher(topic);
    if (!levels.find()) {
      return null;
    }
    return new SiemensTopic(
        levels.group(1), levels.group(2), levels.group(3) == null ? "default" : levels.group(3));
  }

  static @Nullable String appOfMetadata(String topic) {
    Matcher levels = METADATA.matcher(topic);
    return levels.find() ? levels.group(1) : null;
  }
}
