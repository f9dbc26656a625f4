package io.iotdbmqtt.broker.security;

import io.iotdbmqtt.settings.Setting;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What was read from some files, and is read again when they change. A bad new file leaves the old
 * content in force, and is reported. One thread polls, and any thread may ask for the content.
 */
@API(status = API.Status.INTERNAL)
public final class ReloadedFiles<T> {
  private static final Logger LOG = LoggerFactory.getLogger(ReloadedFiles.class);

  private final String what;
  private final List<Path> files;
  private final Supplier<T> reader;
  private final Diagnostics diagnostics;
  private volatile T current;
  private List<String> read;
  private List<String> seen;

  /**
   * Reads them for the first time, and throws what the reader does.
   *
   * @param what a name for the log, such as "the ACL"
   * @param names the settings that name the files; those that are not set are passed over
   */
  public ReloadedFiles(
      String what,
      Settings settings,
      List<Setting<String>> names,
      Function<Settings, T> reader,
      Diagnostics diagnostics) {
    this.what = what;
    this.reader = () -> reader.apply(settings);
    this.diagnostics = diagnostics;
    files = names.stream().filter(settings::isSet).map(settings::path).toList();
    read = versions();
    seen = read;
    current = reader.apply(settings);
  }

  public T current() {
    return current;
  }

  /**
   * A change counts once two polls have seen the same, so that a file is not read half written, or
   * a new certificate with the old key.
   *
   * @return whether there is new content
   */
  public boolean poll() {
    List<String> before = seen;
    seen = versions();
    if (seen.equals(read) || !seen.equals(before)) {
      return false;
    }
    read = seen;
    String key = "broker/reload/" + what;
    try {
      current = reader.get();
      diagnostics.clear(key);
      LOG.info("Reloaded {}.", what);
      return true;
    } catch (RuntimeException e) {
      diagnostics.report(
          key,
          Diagnostic.warning(
              "clients",
              "Could not reload " + what + ", so the earlier version stays in use.",
              "Correct the file. The next start would fail with it.",
              Text.cause(e)));
      return false;
    }
  }

  private List<String> versions() {
    return files.stream().map(ReloadedFiles::versionOf).toList();
  }

  /** It follows links, which is how Kubernetes and certbot replace a file. */
  private static String versionOf(Path file) {
    try {
      BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
      return now.lastModifiedTime()
          + " "
          + now.size()
          + " "
          + now.fileKey()
          + " "
          + Files.isReadable(file);
    } catch (IOException e) {
      return "missing";
    }
  }
}
