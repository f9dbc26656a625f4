package io.iotdbmqtt.settings;

import com.google.common.base.Splitter;
import com.google.common.net.HostAndPort;
import java.time.Duration;
import java.util.List;
import org.apiguardian.api.API;

/** Settings of the connection to IoTDB, and of the writers. */
@API(status = API.Status.INTERNAL)
public final class IoTDBSettings {
  private static final int USUAL_PORT = 6667;

  public static final Setting<List<HostAndPort>> NODES =
      new Setting<>("iotdb_nodes", "", "a list like host:6667,host2:6667", IoTDBSettings::nodes);
  public static final Setting<String> USER = Setting.text("iotdb_user", "root");
  public static final Setting<String> PASSWORD = Setting.text("iotdb_password", "root");
  public static final Setting<Boolean> TLS = Setting.flag("iotdb_tls", false);
  public static final Setting<String> TLS_CA = Setting.text("iotdb_tls_ca", "");
  public static final Setting<String> TLS_CA_PASSWORD = Setting.text("iotdb_tls_ca_password", "");
  public static final Setting<Boolean> RPC_COMPRESSION =
      Setting.flag("iotdb_rpc_compression", false);
  public static final Setting<Boolean> REDO_LOG = Setting.flag("redo_log", true);
  public static final Setting<Duration> CHECKPOINT_INTERVAL =
      Setting.seconds("checkpoint_interval", 600, 1);
  public static final Setting<Long> CHECKPOINT_SIZE =
      Setting.size("checkpoint_size", "256MB", 65_536, Long.MAX_VALUE);

  private IoTDBSettings() {}

  private static List<HostAndPort> nodes(String text) {
    if (text.contains("/")) {
      throw new IllegalArgumentException();
    }
    return Splitter.onPattern("[,;\\s]")
        .omitEmptyStrings()
        .splitToStream(text)
        .map(node -> HostAndPort.fromString(node).withDefaultPort(USUAL_PORT))
        .toList();
  }
}
