package io.iotdbmqtt.routes.watch;

import io.iotdbmqtt.format.beans.Formatters;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Has the formatters loaded again when their jars have changed and come to rest. */
final class FormatterJarWatcher {
  private static final Logger LOG = LoggerFactory.getLogger(FormatterJarWatcher.class);

  private final Formatters formatters;
  private Set<Stamp> lastSeen;
  private Set<Stamp> loaded;

  private record Stamp(File file, long size, long modified) {}

  FormatterJarWatcher(Formatters formatters) {
    this.formatters = formatters;
    loaded = stamps();
    lastSeen = loaded;
  }

  /** Whether a jar is being written, which a route that was saved with it should wait for. */
  boolean areChanging() {
    return !lastSeen.equals(loaded);
  }

  /** Returns whether the formatters were loaded again. */
  boolean look() {
    Set<Stamp> now = stamps();
    boolean atRest = now.equals(lastSeen);
    lastSeen = now;
    if (!atRest || now.equals(loaded)) {
      return false;
    }
    loaded = now;
    formatters.rescan();
    LOG.info("Formatters reloaded: {}", String.join(", ", formatters.names()));
    return true;
  }

  private Set<Stamp> stamps() {
    Set<Stamp> stamps = new HashSet<>();
    for (Path folder : formatters.folders()) {
      if (Files.isDirectory(folder)) {
        try (Stream<Path> tree = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
          tree.map(Path::toFile)
              .filter(file -> file.getName().toLowerCase(Locale.ROOT).endsWith(".jar"))
              .forEach(file -> stamps.add(new Stamp(file, file.length(), file.lastModified())));
        } catch (IOException | UncheckedIOException e) {
          // This counts as a change, and the scan then reports the cause.
          stamps.add(new Stamp(folder.toFile(), 0, 0));
        }
      }
    }
    return stamps;
  }
}
