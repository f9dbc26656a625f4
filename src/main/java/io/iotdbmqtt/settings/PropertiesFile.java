package io.iotdbmqtt.settings;

import com.google.common.base.CharMatcher;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.TextFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a {@code .properties} file, and refuses what Java's own reader would misread. */
final class PropertiesFile {
  /** Also the no-break and zero-width spaces that come with text pasted from a page. */
  private static final CharMatcher SPACE =
      CharMatcher.whitespace().or(CharMatcher.anyOf("\u200b\ufeff"));

  private static final Pattern ESCAPE = Pattern.compile("\\\\(u\\p{XDigit}{4}|.)");
  private static final Pattern SOUND_ESCAPE = Pattern.compile("u\\p{XDigit}{4}|[\\\\:=#! tnr]");

  /** In {@code C:\temp\rules}, each backslash happens to start a sound escape. */
  private static final Pattern DRIVE_PATH =
      Pattern.compile("[\\w.-]+\\s*[=:]\\s*[A-Za-z]:\\\\[tnr]");

  private PropertiesFile() {}

  static Map<String, String> read(Path path) {
    StringBuilder text = new StringBuilder();
    int number = 0;
    for (String written : TextFiles.read(path).lines().toList()) {
      String line = SPACE.trimFrom(written);
      number++;
      if (!line.startsWith("#") && !line.startsWith("!")) {
        check(line, path + ", line " + number);
        text.append(line).append('\n');
      }
    }
    Properties properties = new Properties();
    try {
      properties.load(new StringReader(text.toString()));
    } catch (IOException | IllegalArgumentException e) {
      throw new SetupException("Cannot read " + path + ": " + e.getMessage(), e);
    }
    return trimmed(properties);
  }

  /** IoTDB's file may hold anything in its other keys, which are not ours to refuse. */
  static Map<String, String> readAsIoTDBDoes(Path path) {
    Properties properties = new Properties();
    try {
      try {
        properties.load(new StringReader(TextFiles.read(path)));
      } catch (SetupException notUnicode) {
        properties.load(new ByteArrayInputStream(Files.readAllBytes(path)));
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new SetupException("Cannot read " + path + ": " + e, e);
    }
    return trimmed(properties);
  }

  private static void check(String line, String where) {
    if (line.indexOf('\0') >= 0) {
      throw new SetupException(where + " holds a NUL, as UTF-16 does. Save the file as UTF-8.");
    }
    if (DRIVE_PATH.matcher(line).lookingAt()) {
      throw new SetupException(where + ": write a Windows path with / or doubled backslashes.");
    }
    Matcher escape = ESCAPE.matcher(line);
    while (escape.find()) {
      if (!SOUND_ESCAPE.matcher(escape.group(1)).matches()) {
        throw new SetupException(where + ": a lone backslash would be dropped. Write it twice.");
      }
    }
  }

  private static Map<String, String> trimmed(Properties properties) {
    Map<String, String> values = new LinkedHashMap<>();
    properties.stringPropertyNames().stream()
        .sorted()
        .forEach(
            key -> values.put(SPACE.trimFrom(key), SPACE.trimFrom(properties.getProperty(key))));
    return values;
  }
}
