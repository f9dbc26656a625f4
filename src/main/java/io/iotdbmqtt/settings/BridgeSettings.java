package io.iotdbmqtt.settings;

import org.apiguardian.api.API;

/** Settings that hold for every bridge. The other {@code bridge_} keys belong to the recipe. */
@API(status = API.Status.INTERNAL)
public final class BridgeSettings {
  private static final long LARGEST_MQTT_PACKET = 256L << 20;
  private static final int PERCENT_OF_HEAP = 19;
  private static final Setting<Long> STATED_SIZE =
      Setting.size("bridge_max_message_size", "45MB", 1, LARGEST_MQTT_PACKET);

  /** By default a share of the heap, as a message is copied several times on its way to IoTDB. */
  public static final Setting<Long> MAX_MESSAGE_SIZE =
      new Setting<>(
          STATED_SIZE.key(),
          "",
          STATED_SIZE.expected(),
          text ->
              text.isEmpty()
                  ? Math.min(
                      LARGEST_MQTT_PACKET, Runtime.getRuntime().maxMemory() / 100 * PERCENT_OF_HEAP)
                  : STATED_SIZE.parser().apply(text));

  private BridgeSettings() {}
}
