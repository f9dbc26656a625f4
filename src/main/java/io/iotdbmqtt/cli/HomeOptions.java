package io.iotdbmqtt.cli;

import io.iotdbmqtt.app.FirstSteps;
import io.iotdbmqtt.settings.EmbeddedSettings;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Setting;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that every command takes, before or after its name. Commands mix it in. */
final class HomeOptions {
  @Spec(Spec.Target.MIXEE)
  private @Nullable CommandSpec command;

  @Option(
      names = "--home",
      paramLabel = "DIR",
      description =
          "The folder of settings, routes and data. Default: IOTDB_MQTT_HOME, or where the launcher is.")
  private @Nullable Path directory;

  @Option(names = "--set", paramLabel = "key=value", description = "Overrides a setting.")
  private final Map<String, String> given = new LinkedHashMap<>();

  HomeSettings read() {
    return new HomeSettings(directory(), given, System.getenv());
  }

  /** The home, with none of its files read. */
  Path directory() {
    inherit();
    Path home =
        directory == null ? Path.of(System.getProperty("iotdb-mqtt.launcher", ".")) : directory;
    if (Files.exists(home) && !Files.isDirectory(home)) {
      throw new SetupException("The home " + home + " is not a folder.");
    }
    return home;
  }

  /** What another command needs of these options to reach the same IoTDB, but for a password. */
  String asArguments() {
    StringBuilder arguments = new StringBuilder();
    if (directory != null) {
      arguments
          .append(" --home ")
          .append(FirstSteps.shellWord(directory.toAbsolutePath().toString()));
    }
    for (Setting<?> setting :
        List.of(IoTDBSettings.NODES, IoTDBSettings.USER, EmbeddedSettings.PORT)) {
      String value = given.get(setting.key());
      if (value != null) {
        arguments.append(" --set ").append(FirstSteps.shellWord(setting.key() + "=" + value));
      }
    }
    return arguments.toString();
  }

  /** Takes in the options that stood before the command's name. */
  private void inherit() {
    for (CommandSpec level = command; level != null; level = level.parent()) {
      for (CommandSpec mixin : level.mixins().values()) {
        if (mixin.userObject() instanceof HomeOptions outer && outer != this) {
          outer.given.forEach(given::putIfAbsent);
          directory = directory == null ? outer.directory : directory;
        }
      }
    }
  }

  /** The settings, with {@code iotdb_nodes} naming the embedded IoTDB where it names no other. */
  static Settings withNodes(HomeSettings home) {
    Settings settings = home.settings();
    return settings.isSet(IoTDBSettings.NODES)
        ? settings
        : settings.with(IoTDBSettings.NODES, "127.0.0.1:" + settings.get(EmbeddedSettings.PORT));
  }
}
