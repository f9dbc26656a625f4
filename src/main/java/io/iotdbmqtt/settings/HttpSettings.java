package io.iotdbmqtt.settings;

import org.apiguardian.api.API;

/** Settings of the health checks, the metrics and the console. */
@API(status = API.Status.INTERNAL)
public final class HttpSettings {
  public static final Setting<Integer> PORT = Setting.port("http_port", 8183);

  /** Where health and metrics are served too. The page stays on loopback. */
  public static final Setting<String> MONITORING_HOST =
      Setting.text("http_monitoring_host", "127.0.0.1");

  private HttpSettings() {}
}
