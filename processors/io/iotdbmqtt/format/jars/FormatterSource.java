package io.iotdbmqtt.format.jars;

import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.function.Consumer;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.apache.commons.lang3.SystemUtils;
import org.apache.iotdb.mqtt.PayloadFormatter;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The formatters that {@link ServiceLoader} finds in one jar, or on the class path. */
@API(status = API.Status.INTERNAL)
public final class FormatterSource implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(FormatterSource.class);
  private static final String TOO_OLD =
      "META-INF/services/org.apache.iotdb.db.mqtt.PayloadFormatter";
  private static final int MAX_PROBLEMS = 10;

  private final String label;
  private final Duration timeout;
  private final Map<String, Format> formats = new LinkedHashMap<>();
  private final List<String> problems = new ArrayList<>();
  private final @Nullable JarClassLoader jarLoader;

  private FormatterSource(String label, Duration timeout, @Nullable JarClassLoader jarLoader) {
    this.label = label;
    this.timeout = timeout;
    this.jarLoader = jarLoader;
  }

  /** Ours, and those of a host application. */
  public static FormatterSource ofClassPath(Duration timeout) {
    return new FormatterSource("the class path", timeout, null)
        .load(FormatterSource.class.getClassLoader());
  }

  /**
   * Never throws: see {@link #problems}.
   *
   * @param all the jars that it may use as libraries
   */
  public static FormatterSource ofJar(Path jar, List<Path> all, Duration timeout) {
    String label = Text.printable(jar.toString());
    String problem;
    try (JarFile file = new JarFile(jar.toFile())) {
      if (file.stream().map(JarEntry::getName).noneMatch(JarClassLoader::listsFormatters)) {
        return new FormatterSource(label, timeout, null);
      }
      // Windows would not let the user replace a jar that a class loader has open.
      JarClassLoader loader = JarClassLoader.open(jar, all, SystemUtils.IS_OS_WINDOWS);
      FormatterSource source = new FormatterSource(label, timeout, loader);
      try (TimeLimit timeLimit = new TimeLimit("its code", timeout, loader)) {
        timeLimit.call(jar, () -> source.load(loader));
      }
      if (source.formats.isEmpty() && file.getEntry(TOO_OLD) != null) {
        source.note("it was built for org.apache.iotdb.db.mqtt, which is too old; build it again");
      }
      return source;
    } catch (IOException e) {
      problem = "it is not a readable jar: " + Text.printable(e.toString());
    } catch (RefusedException e) {
      problem = String.valueOf(e.getMessage());
    }
    FormatterSource empty = new FormatterSource(label, timeout, null);
    empty.note(problem);
    return empty;
  }

  public Map<String, Format> formats() {
    return formats;
  }

  /** One line for each formatter that did not load, with the jar and the cause. */
  public List<String> problems() {
    return problems;
  }

  private FormatterSource load(ClassLoader loader) {
    each(
        ServiceLoader.load(PayloadFormatter.class, loader),
        found -> {
          if (found instanceof Format ours) {
            formats.put(found.getName(), ours);
          } else {
            add(found.getName(), found.getType(), found::format, loader);
          }
        });
    each(
        ServiceLoader.load(org.apache.iotdb.db.protocol.mqtt.PayloadFormatter.class, loader),
        found -> add(found.getName(), found.getType(), found::format, loader));
    return this;
  }

  private <T> void each(ServiceLoader<T> services, Consumer<T> action) {
    Iterator<T> providers = services.iterator();
    while (problems.size() < MAX_PROBLEMS) {
      try {
        if (!providers.hasNext()) {
          return;
        }
        action.accept(providers.next());
      } catch (ServiceConfigurationError | LinkageError | RuntimeException e) {
        note(TimeLimit.describe(e));
      }
    }
  }

  private void add(
      @Nullable String name,
      @Nullable String type,
      JarFormat.Formatter formatter,
      ClassLoader loader) {
    if (name == null || name.isBlank()) {
      note("a formatter's getName() gives no name");
    } else if (!formats.containsKey(name)) {
      Model model = PayloadFormatter.TABLE_TYPE.equals(type) ? Model.TABLE : Model.TREE;
      TimeLimit timeLimit = new TimeLimit("the formatter " + Names.cite(name), timeout, loader);
      formats.put(name, new JarFormat(formatter, model, timeLimit));
    }
  }

  private void note(String cause) {
    problems.add("Cannot load a formatter from " + label + ": " + cause);
  }

  @Override
  public void close() {
    for (Format format : formats.values()) {
      if (format instanceof JarFormat ofJar) {
        ofJar.close();
      }
    }
    try {
      if (jarLoader != null) {
        jarLoader.close();
      }
    } catch (IOException e) {
      LOG.warn("Cannot close {}: {}", label, e.toString());
    }
  }
}
