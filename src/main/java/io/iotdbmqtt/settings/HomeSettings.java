package io.iotdbmqtt.settings;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apiguardian.api.API;

/**
 * The settings and route placeholders of a home. The first source that has a key wins: {@code
 * --set}, the environment, {@code application.properties}, IoTDB's own file.
 */
@API(status = API.Status.INTERNAL)
public final class HomeSettings {
  private static final Map<String, Setting<?>> KNOWN =
      Catalog.ALL.stream().collect(Collectors.toMap(Setting::key, setting -> setting));

  private static final List<Setting<?>> FROM_IOTDB =
      List.of(
          MqttSettings.HOST,
          MqttSettings.PORT,
          MqttSettings.MAX_MESSAGE_SIZE,
          MqttSettings.HANDLER_POOL_SIZE,
          FormatSettings.FORMATTER);

  private final Map<String, String> given;
  private final Map<String, String> environment;
  private final Map<String, String> file;
  private final Map<String, String> iotdbFile;
  private final Optional<Path> iotdbPath;
  private final boolean builtInServiceEnabled;
  private final String builtInServicePort;
  private final Set<String> asked = ConcurrentHashMap.newKeySet();

  /** Reads the files, and refuses a bad value of any setting. */
  public HomeSettings(Path home, Map<String, String> given, Map<String, String> environment) {
    this.given = normalised(given);
    this.given.put(StoreSettings.HOME.key(), home.toAbsolutePath().toString());
    this.environment = environment;
    file = readIfThere(home.resolve("application.properties"));
    iotdbPath = findIoTDBFile(environment);
    iotdbFile = new HashMap<>(iotdbPath.map(PropertiesFile::readAsIoTDBDoes).orElse(Map.of()));
    builtInServiceEnabled = Boolean.parseBoolean(iotdbFile.get(MqttSettings.ENABLED.key()));
    builtInServicePort = iotdbFile.getOrDefault(MqttSettings.PORT.key(), "1883");
    iotdbFile.keySet().retainAll(FROM_IOTDB.stream().map(Setting::key).toList());
    Settings settings = settings();
    Catalog.ALL.forEach(settings::get);
  }

  public Settings settings() {
    return new Settings(this::lookUp);
  }

  /** The value of a setting or a placeholder, which from then on counts as used. */
  public Optional<String> lookUp(String key) {
    asked.add(key);
    Stream<String> values =
        Stream.of(
            given.get(key),
            environment.get(key),
            environment.get(key.toUpperCase(Locale.ROOT)),
            file.get(key),
            iotdbFile.get(key));
    return values.filter(value -> value != null).findFirst();
  }

  /** The file in {@code IOTDB_HOME} whose {@code mqtt_*} keys count. */
  public Optional<Path> iotdbFile() {
    return iotdbPath;
  }

  /** Whether {@link #iotdbFile} has IoTDB's own MQTT service turned on, on that port. */
  public boolean enablesBuiltInServiceOn(int port) {
    return builtInServiceEnabled && builtInServicePort.equals(String.valueOf(port));
  }

  /** The keys that configure Camel itself. */
  public Map<String, String> camelKeys() {
    return writtenKeys()
        .filter(key -> key.startsWith("camel."))
        .collect(Collectors.toMap(key -> key, key -> lookUp(key).orElseThrow()));
  }

  /** A warning for each key that nothing has asked for. Call it once the routes are loaded. */
  public List<String> warnings() {
    return writtenKeys()
        .filter(key -> !asked.contains(key))
        .map(
            key ->
                "Nothing uses the key '%s'. The nearest known key is '%s'."
                    .formatted(Text.printable(key), nearestKnown(key)))
        .toList();
  }

  private Stream<String> writtenKeys() {
    return Stream.concat(given.keySet().stream(), file.keySet().stream()).distinct();
  }

  private String nearestKnown(String key) {
    String wanted = key.toLowerCase(Locale.ROOT);
    LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
    return asked.stream()
        .filter(known -> !known.startsWith("camel."))
        .sorted()
        .min(Comparator.comparingInt(known -> distance.apply(wanted, known)))
        .orElseThrow();
  }

  private static Optional<Path> findIoTDBFile(Map<String, String> environment) {
    String iotdbHome = environment.getOrDefault("IOTDB_HOME", "");
    if (iotdbHome.isBlank()) {
      return Optional.empty();
    }
    String conf = environment.getOrDefault("IOTDB_CONF", "");
    Path folder = Path.of(iotdbHome).resolve(conf.isBlank() ? "conf" : conf);
    // The second is where releases up to 1.3.2 have the keys.
    return Stream.of("iotdb-system.properties", "iotdb-common.properties")
        .map(folder::resolve)
        .filter(Files::exists)
        .findFirst();
  }

  private static Map<String, String> readIfThere(Path path) {
    if (!Files.exists(path)) {
      return Map.of();
    }
    Map<String, String> values = normalised(PropertiesFile.read(path));
    if (values.containsKey(StoreSettings.HOME.key())) {
      throw new SetupException(path + " cannot set iotdb_mqtt_home. Use --home.");
    }
    return values;
  }

  /** A setting's key matches in any letter case; a placeholder's stays as it is written. */
  private static Map<String, String> normalised(Map<String, String> values) {
    Map<String, String> result = new LinkedHashMap<>();
    values.forEach(
        (written, value) -> {
          String key = written.strip();
          String lower = key.toLowerCase(Locale.ROOT);
          result.put(KNOWN.containsKey(lower) ? lower : key, value.strip());
        });
    return result;
  }
}
