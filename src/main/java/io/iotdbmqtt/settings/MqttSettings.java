package io.iotdbmqtt.settings;

import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import org.apiguardian.api.API;

/** Settings of the MQTT server. */
@API(status = API.Status.INTERNAL)
public final class MqttSettings {
  public static final Setting<Boolean> ENABLED = Setting.flag("enable_mqtt_service", true);
  public static final Setting<String> HOST = Setting.text("mqtt_host", "127.0.0.1");
  public static final Setting<Integer> PORT = Setting.port("mqtt_port", 1883);
  public static final Setting<Long> MAX_MESSAGE_SIZE =
      Setting.size("mqtt_max_message_size", "1048576", 1, 268_435_455);
  public static final Setting<Integer> HANDLER_POOL_SIZE =
      Setting.number("mqtt_handler_pool_size", 1, 1, 1024);

  public static final Setting<Integer> MAX_CONNECTIONS =
      Setting.number("mqtt_max_connections", 20_000, 1, 10_000_000);
  public static final Setting<Duration> CONNECT_TIMEOUT =
      Setting.seconds("mqtt_connect_timeout", 10, 1);
  public static final Setting<Integer> MAX_KEEP_ALIVE =
      Setting.number("mqtt_max_keep_alive", 60, 1, 65_535);
  public static final Setting<Integer> MAX_QUEUED_MESSAGES =
      Setting.number("mqtt_max_queued_messages", 100_000, 1, Integer.MAX_VALUE);

  public static final Setting<Optional<Duration>> SESSION_EXPIRY =
      new Setting<>(
          "mqtt_session_expiry",
          "",
          "a time from 1 second to 100 years, such as 3600, 90m, 12h or 30d",
          text -> text.isEmpty() ? Optional.empty() : Optional.of(duration(text)));
  public static final Setting<Duration> SYS_INTERVAL = Setting.seconds("mqtt_sys_interval", 10, 0);

  public static final Setting<Boolean> ALLOW_ANONYMOUS =
      Setting.flag("mqtt_allow_anonymous", false);
  public static final Setting<String> ACL_FILE = Setting.text("mqtt_acl_file", "");

  public static final Setting<OptionalInt> TLS_PORT = optionalPort("mqtt_tls_port");
  public static final Setting<Boolean> TLS_ONLY = Setting.flag("mqtt_tls_only", false);
  public static final Setting<String> TLS_CERTIFICATE = Setting.text("mqtt_tls_certificate", "");
  public static final Setting<String> TLS_KEY = Setting.text("mqtt_tls_key", "");
  public static final Setting<String> TLS_PASSWORD = Setting.text("mqtt_tls_password", "");
  public static final Setting<String> TLS_CLIENT_CA = Setting.text("mqtt_tls_client_ca", "");
  public static final Setting<String> TLS_CLIENT_CA_PASSWORD =
      Setting.text("mqtt_tls_client_ca_password", "");
  public static final Setting<String> TLS_CLIENT_LOGINS =
      Setting.text("mqtt_tls_client_logins", "");
  public static final Setting<OptionalInt> WEBSOCKET_PORT = optionalPort("mqtt_websocket_port");
  public static final Setting<OptionalInt> WEBSOCKET_TLS_PORT =
      optionalPort("mqtt_websocket_tls_port");

  private MqttSettings() {}

  /** Seconds, or a number with s, m, h or d. */
  private static Duration duration(String text) {
    String amount = text.replace(" ", "").toUpperCase(Locale.ROOT);
    Duration time =
        amount.matches("\\d+")
            ? Duration.ofSeconds(Long.parseLong(amount))
            : Duration.parse((amount.endsWith("D") ? "P" : "PT") + amount);
    if (time.toSeconds() < 1 || time.toDays() > 36_500) {
      throw new IllegalArgumentException();
    }
    return time;
  }

  private static Setting<OptionalInt> optionalPort(String key) {
    Setting<Integer> port = Setting.port(key, 0);
    return new Setting<>(
        key,
        "",
        port.expected(),
        text -> text.isEmpty() ? OptionalInt.empty() : OptionalInt.of(port.parser().apply(text)));
  }
}
