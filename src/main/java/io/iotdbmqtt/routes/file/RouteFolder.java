package io.iotdbmqtt.routes.file;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.TextFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads {@code routes/}, but neither its subfolders nor what editors leave beside a file. */
@API(status = API.Status.INTERNAL)
public final class RouteFolder {
  private static final Logger LOG = LoggerFactory.getLogger(RouteFolder.class);
  private static final String NAME = "routes";
  private static final Pattern LOADED = Pattern.compile("(?is)[^.#~].*\\.ya?ml");
  private static final Pattern MISNAMED = Pattern.compile("(?is)[^.#~].*\\.(ya?ml\\.txt|xml)");
  private static final long MAX_BYTES = 3_000_000;

  private final Path folder;
  private Set<Path> misnamed = Set.of();

  /** By the name that messages use, the text of each file, or why it cannot be read. */
  @API(status = API.Status.INTERNAL)
  public record Contents(Map<String, String> texts, Map<String, String> faults) {
    public Set<String> names() {
      Set<String> names = new TreeSet<>(texts.keySet());
      names.addAll(faults.keySet());
      return names;
    }

    /** Empty if there is no such file. */
    public Optional<String> text(String name) {
      String fault = faults.getOrDefault(NAME, faults.get(name));
      if (fault != null) {
        throw new SetupException(fault);
      }
      return Optional.ofNullable(texts.get(name));
    }

    public Set<String> changedSince(Contents earlier) {
      Set<String> names = names();
      names.addAll(earlier.names());
      names.removeIf(
          name ->
              Objects.equals(texts.get(name), earlier.texts.get(name))
                  && Objects.equals(faults.get(name), earlier.faults.get(name)));
      return names;
    }
  }

  public RouteFolder(Path home) {
    folder = home.resolve(NAME);
  }

  public Contents read() {
    Contents contents = new Contents(new TreeMap<>(), new TreeMap<>());
    if (Files.notExists(folder)) {
      return contents;
    }
    try (Stream<Path> entries = Files.list(folder)) {
      List<Path> files = entries.filter(entry -> !Files.isDirectory(entry)).toList();
      files.stream().filter(file -> matches(LOADED, file)).forEach(file -> read(file, contents));
      warnOfMisnamed(files);
    } catch (IOException | UncheckedIOException e) {
      contents.faults.put(NAME, "Cannot read the folder " + folder + ": " + e);
    }
    return contents;
  }

  private static void read(Path file, Contents into) {
    String name = NAME + "/" + file.getFileName();
    try {
      if (Files.size(file) > MAX_BYTES || !Files.isRegularFile(file)) {
        into.faults.put(
            name,
            String.format(
                Locale.ROOT, "%s is not a text file of up to %d bytes.", name, MAX_BYTES));
      } else {
        into.texts.put(name, TextFiles.read(file));
      }
    } catch (IOException e) {
      into.faults.put(name, "Cannot read " + name + ": " + e);
    } catch (SetupException e) {
      into.faults.put(name, Text.cause(e));
    }
  }

  private void warnOfMisnamed(List<Path> files) {
    Set<Path> now = new HashSet<>();
    for (Path file : files) {
      if (matches(MISNAMED, file) && now.add(file) && !misnamed.contains(file)) {
        LOG.warn(
            "{} is not loaded: routes are YAML, in files whose names end in .yaml or .yml.",
            Text.printable(file.toString()));
      }
    }
    misnamed = now;
  }

  private static boolean matches(Pattern names, Path file) {
    return names.matcher(file.getFileName().toString()).matches();
  }
}
