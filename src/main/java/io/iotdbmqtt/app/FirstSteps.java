package io.iotdbmqtt.app;

import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import java.io.File;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.apiguardian.api.API;

/** Two shell commands for a new user: one that publishes a row, and one that reads it back. */
@API(status = API.Status.INTERNAL)
public record FirstSteps(String publish, String query) {
  /** Its shell has neither single quotes, nor $NAME, nor ./ before a program. */
  private static final boolean WINDOWS = File.separatorChar == '\\';

  /** Nothing for a user's formatter, whose payloads we do not know. */
  public static Optional<FirstSteps> of(Settings settings, InetSocketAddress mqtt) {
    String variable = WINDOWS ? "\"%IOTDB_PASSWORD%\"" : "\"$IOTDB_PASSWORD\"";
    String publish =
        "mosquitto_pub -h %s -p %s -u %s -P %s -q 1 -t demo -m "
            .formatted(
                mqtt.getAddress().isAnyLocalAddress() ? "127.0.0.1" : mqtt.getHostString(),
                mqtt.getPort(),
                shellWord(settings.get(IoTDBSettings.USER)),
                settings.get(IoTDBSettings.PASSWORD).equals("root") ? "root" : variable);
    String query = (WINDOWS ? ".\\" : "./") + "iotdb-mqtt query ";
    return switch (settings.get(FormatSettings.FORMATTER)) {
      case "json" ->
          Optional.of(
              new FirstSteps(
                  publish
                      + shellWord(
                          "{\"device\":\"root.sg.d1\",\"measurements\":[\"s1\"],\"values\":[21.5]}"),
                  query + "\"select * from root.sg.d1\""));
      case "line" ->
          Optional.of(
              new FirstSteps(
                  publish + shellWord("sensors,id=d1 s1=21.5"),
                  query + "\"select * from sensors\" --database demo"));
      default -> Optional.empty();
    };
  }

  /** Quoted for this system's shell, where it needs that. */
  public static String shellWord(String text) {
    if (WINDOWS) {
      return text.matches("[\\w./:\\\\@+-]+") ? text : '"' + text.replace("\"", "\\\"") + '"';
    }
    return text.matches("[\\w./:,=@%+-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }
}
