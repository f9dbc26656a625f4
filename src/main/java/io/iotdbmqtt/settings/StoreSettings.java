package io.iotdbmqtt.settings;

import java.nio.file.Path;
import org.apiguardian.api.API;

/** Settings of the home, the journal and the dead letters. */
@API(status = API.Status.INTERNAL)
public final class StoreSettings {
  /** What happens once the dead letters reach their size limit. */
  public enum WhenFull {
    DROP_OLDEST,
    STOP_ACKNOWLEDGING
  }

  public static final Setting<String> HOME = Setting.text("iotdb_mqtt_home", defaultHome());
  public static final Setting<Long> JOURNAL_MAX_SIZE =
      Setting.size("journal_max_size", "100GB", 65_536, Long.MAX_VALUE);
  public static final Setting<Long> DEAD_LETTERS_MAX_SIZE =
      Setting.size("dead_letters_max_size", "1GB", 65_536, Long.MAX_VALUE);
  public static final Setting<WhenFull> DEAD_LETTERS_WHEN_FULL =
      Setting.choice("dead_letters_when_full", WhenFull.DROP_OLDEST);

  private StoreSettings() {}

  /** Karaf has a data/ of its own in its working directory, which {@code karaf clean} deletes. */
  private static String defaultHome() {
    String karaf = System.getProperty("karaf.base");
    return karaf == null ? "." : Path.of(karaf, "iotdb-mqtt").toString();
  }
}
