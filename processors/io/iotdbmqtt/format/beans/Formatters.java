package io.iotdbmqtt.format.beans;

import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.jars.FormatterSource;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.Setting;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The formatters of a home by name: ours, and those of the jars in its {@link #folders}. As in
 * IoTDB, the first with a name keeps it.
 */
@API(status = API.Status.INTERNAL)
public final class Formatters implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Formatters.class);
  private static final Setting<String> IOTDB_HOME =
      Setting.text("IOTDB_HOME", System.getenv().getOrDefault("IOTDB_HOME", ""));

  private final Settings settings;
  private final FormatterSource classPath;
  private Map<Path, FormatterSource> jars = Map.of();

  /** Kept open until the next scan, for the calls that were under way at the last one. */
  private final List<FormatterSource> replaced = new ArrayList<>();

  private volatile Map<String, Format> byName = Map.of();
  private volatile List<String> problems = List.of();

  public Formatters(Settings settings) {
    this.settings = settings;
    classPath = FormatterSource.ofClassPath(settings.get(FormatSettings.TIMEOUT));
    rescan();
  }

  public static Formatters of(CamelContext context) {
    return Parts.get(context, Formatters.class, () -> new Formatters(Settings.of(context)));
  }

  /** Where jars are looked for, whether or not the folders exist. The first has precedence. */
  public List<Path> folders() {
    Stream<Path> iotdb =
        Stream.of(settings.get(IOTDB_HOME)).filter(home -> !home.isEmpty()).map(Path::of);
    return Stream.concat(Stream.of(settings.home()), iotdb)
        .map(home -> home.toAbsolutePath().normalize().resolve("ext").resolve("mqtt"))
        .distinct()
        .toList();
  }

  /**
   * Loads the jars again. Running routes use the new formatters from their next message on. A jar
   * that no longer loads, such as one that is half copied, keeps its last formatters.
   *
   * @return what did not load, one line each, which is logged as well
   */
  public synchronized List<String> rescan() {
    replaced.forEach(FormatterSource::close);
    replaced.clear();
    List<String> found = new ArrayList<>(classPath.problems());
    List<Path> files = listJars(found);
    Map<Path, FormatterSource> loaded = new LinkedHashMap<>();
    Map<String, Format> formats = new HashMap<>(classPath.formats());
    for (Path file : files) {
      FormatterSource source =
          FormatterSource.ofJar(file, files, settings.get(FormatSettings.TIMEOUT));
      found.addAll(source.problems());
      FormatterSource last = jars.get(file);
      if (last != null && source.formats().isEmpty() && !source.problems().isEmpty()) {
        source.close();
        source = last;
      }
      loaded.put(file, source);
      source
          .formats()
          .forEach(
              (name, format) -> {
                if (formats.putIfAbsent(name, format) != null) {
                  found.add(
                      "The formatter %s of %s is not used: the name is taken"
                          .formatted(Names.cite(name), Text.printable(file.toString())));
                }
              });
    }
    jars.values().stream().filter(old -> !loaded.containsValue(old)).forEach(replaced::add);
    jars = loaded;
    byName = formats;
    problems = List.copyOf(found);
    problems.forEach(problem -> LOG.warn("{}", problem));
    return problems;
  }

  public List<String> names() {
    return byName.keySet().stream().sorted().toList();
  }

  /**
   * The formatter that a text like {@code json} or {@code json?timeUnit=s} names, in any letter
   * case. It follows every {@link #rescan}.
   */
  public Optional<Format> find(String spec) {
    String wanted = spec.split("\\?", 2)[0].strip();
    Optional<String> name =
        byName.containsKey(wanted)
            ? Optional.of(wanted)
            : names().stream().filter(wanted::equalsIgnoreCase).findFirst();
    return name.map(Current::new);
  }

  /** As {@link #find}, but an unknown name throws one line that lists the known ones. */
  public Format get(String spec, String whereItWasNamed) {
    return find(spec)
        .orElseThrow(
            () ->
                new SetupException(
                    "Unknown formatter %s in %s. Known: %s.%s"
                        .formatted(
                            Names.cite(spec),
                            whereItWasNamed,
                            Text.printable(String.join(", ", names()), 1000),
                            problems.isEmpty() ? "" : " " + String.join("; ", problems))));
  }

  /** The options after the name's {@code ?}, on top of the settings. */
  public FormatOptions options(String spec) {
    int query = spec.indexOf('?');
    return FormatOptions.of(settings).withQuery(query < 0 ? "" : spec.substring(query + 1));
  }

  private List<Path> listJars(List<String> found) {
    List<Path> files = new ArrayList<>();
    for (Path folder : folders()) {
      if (Files.isDirectory(folder)) {
        try (Stream<Path> tree = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
          tree.filter(file -> file.toString().toLowerCase(Locale.ROOT).endsWith(".jar"))
              .filter(file -> !Files.isDirectory(file))
              .sorted()
              .forEach(files::add);
        } catch (IOException | UncheckedIOException e) {
          found.add("Cannot read " + Text.printable(folder + ": " + e));
        }
      }
    }
    return files;
  }

  @Override
  public synchronized void close() {
    replaced.forEach(FormatterSource::close);
    jars.values().forEach(FormatterSource::close);
    classPath.close();
  }

  /** Whichever formatter has the name now. */
  private final class Current implements Format {
    private final String name;

    Current(String name) {
      this.name = name;
    }

    @Override
    public Model model() {
      Format format = byName.get(name);
      return format == null ? Model.TREE : format.model();
    }

    @Override
    public void read(Payload payload, RowCollector rows) {
      Format format = byName.get(name);
      if (format == null) {
        throw new RefusedException("the jar of the formatter " + Names.cite(name) + " is gone");
      }
      format.read(payload, rows);
    }
  }
}
