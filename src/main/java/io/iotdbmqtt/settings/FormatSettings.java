package io.iotdbmqtt.settings;

import java.time.Duration;
import java.time.ZoneId;
import org.apiguardian.api.API;

/** Settings of the formatters. */
@API(status = API.Status.INTERNAL)
public final class FormatSettings {
  public static final Setting<String> FORMATTER = Setting.text("mqtt_payload_formatter", "json");
  public static final Setting<ZoneId> TIME_ZONE =
      new Setting<>(
          "time_zone",
          "",
          "a zone like Europe/Berlin or +08:00",
          text -> text.isEmpty() ? ZoneId.systemDefault() : ZoneId.of(text));
  public static final Setting<Duration> TIMEOUT =
      Setting.seconds("formatter_timeout_seconds", 10, 1);

  private FormatSettings() {}
}
