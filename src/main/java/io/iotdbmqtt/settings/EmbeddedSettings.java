package io.iotdbmqtt.settings;

import org.apiguardian.api.API;

/** Settings of the embedded IoTDB. */
@API(status = API.Status.INTERNAL)
public final class EmbeddedSettings {
  public static final Setting<Integer> PORT = Setting.number("embedded_port", 6667, 1, 65_535);
  public static final Setting<Long> HEAP =
      Setting.size("embedded_heap_size", "2GB", 512L << 20, Long.MAX_VALUE);

  private EmbeddedSettings() {}
}
