package io.iotdbmqtt.backup;

import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.TextFiles;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds the files that settings and endpoint options name: the ACL, certificates, keys and schemas.
 * It searches the routes' text, because a backup must also work when they do not load.
 */
final class ReferencedFiles {
  private static final List<String> SETTINGS =
      List.of(
          "mqtt_acl_file",
          "mqtt_tls_certificate",
          "mqtt_tls_key",
          "mqtt_tls_client_ca",
          "mqtt_tls_client_logins",
          "iotdb_tls_ca");

  /** In a URI, under {@code parameters}, or as a property; the value may be quoted. */
  private static final Pattern OPTION =
      Pattern.compile(
          "(?i)\\b(?:schema|(?:acl|ca|certificate|key)-?file)[\"']?[ \\t]*[:=][ \\t]*[\"']?"
              + "((?:\\{\\{[^{}\\n]*+}}|[^\"'&,#{}\\r\\n])++)");

  private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{([^:}]*)(?::([^}]*))?}}");

  private ReferencedFiles() {}

  /** Those that exist. They may lie outside the home. */
  static List<Path> of(HomeSettings settings, List<Path> configuration) {
    Path home = settings.settings().home();
    Stream<String> inSettings = SETTINGS.stream().flatMap(key -> settings.lookUp(key).stream());
    Stream<String> inOptions =
        configuration.stream()
            .filter(file -> file.toString().matches("(?is).*\\.(ya?ml|properties)"))
            .flatMap(ReferencedFiles::optionValues)
            .map(value -> fillIn(value, settings));
    return Stream.concat(inSettings, inOptions)
        .flatMap(name -> existing(home, name.strip()))
        .distinct()
        .toList();
  }

  private static Stream<String> optionValues(Path file) {
    try {
      return OPTION.matcher(TextFiles.read(file)).results().map(option -> option.group(1));
    } catch (SetupException notText) {
      return Stream.empty();
    }
  }

  private static String fillIn(String value, HomeSettings settings) {
    return PLACEHOLDER
        .matcher(value)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    settings
                        .lookUp(found.group(1))
                        .orElse(Objects.requireNonNullElse(found.group(2), ""))));
  }

  private static Stream<Path> existing(Path home, String name) {
    try {
      return Stream.of(home.resolve(name).normalize()).filter(Files::isRegularFile);
    } catch (InvalidPathException notAPath) {
      return Stream.empty();
    }
  }
}
