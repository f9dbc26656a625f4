package io.iotdbmqtt.format.beans;

import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.FormatProcessor;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Rows;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.Settings;
import java.io.Closeable;
import java.util.Optional;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.Predicate;
import org.apache.camel.Processor;
import org.apache.camel.spi.Registry;
import org.apache.camel.spi.TypeConverterLoader;
import org.apache.camel.spi.TypeConverterRegistry;
import org.apache.camel.support.DefaultRegistry;
import org.apache.camel.support.LifecycleStrategySupport;
import org.apache.camel.util.IOHelper;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Adds the beans {@code format-<name>} and {@code is-table} to a context's registry. It adds no
 * type converter: it is a {@link TypeConverterLoader} because Camel loads those in every version
 * and in OSGi, while the plugin {@link FormatBeans} needs Camel 4.14 and a flat class path.
 */
@API(status = API.Status.INTERNAL)
public final class FormatBeansLoader implements TypeConverterLoader {
  private static final String PREFIX = "format-";
  private static final String IS_TABLE = "is-table";

  @Override
  public void load(TypeConverterRegistry converters) {
    CamelContext context = converters.getCamelContext();
    if (context != null) {
      registerIn(context);
      registerOnInit(context);
    }
  }

  /** An application may replace the registry until then. */
  static void registerOnInit(CamelContext context) {
    context.addLifecycleStrategy(
        new LifecycleStrategySupport() {
          @Override
          public void onContextInitializing(CamelContext initializing) {
            registerIn(context);
          }
        });
  }

  /** Twice is harmless. */
  static void registerIn(CamelContext context) {
    Registry registry = context.getCamelContextExtension().getRegistry();
    if (registry instanceof DefaultRegistry standard) {
      if (!(standard.getFallbackRegistry() instanceof LastResort)) {
        standard.setFallbackRegistry(new LastResort(standard.getFallbackRegistry(), context));
      }
      return;
    }
    bindIfAbsent(registry, context, IS_TABLE);
    Formatters.of(context).names().forEach(name -> bindIfAbsent(registry, context, PREFIX + name));
  }

  private static void bindIfAbsent(Registry registry, CamelContext context, String name) {
    if (registry.lookupByName(name) == null) {
      registry.bind(name, bean(context, name));
    }
  }

  private static @Nullable Object bean(CamelContext context, String name) {
    if (name.equals(IS_TABLE)) {
      return (Predicate) FormatBeansLoader::isTable;
    }
    return name.startsWith(PREFIX) ? processor(context, name.substring(PREFIX.length())) : null;
  }

  private static @Nullable Processor processor(CamelContext context, String spec) {
    Formatters formatters = Formatters.of(context);
    Optional<Format> format =
        spec.strip().equals(Settings.of(context).get(FormatSettings.FORMATTER))
            ? Optional.of(formatters.get(spec, FormatSettings.FORMATTER.key()))
            : formatters.find(spec);
    return format
        .map(found -> new FormatProcessor(found, formatters.options(spec), spec.strip()))
        .orElse(null);
  }

  /** Leaves the rows as the body, so that a user's messages are converted only once. */
  private static boolean isTable(Exchange exchange) {
    Rows rows = exchange.getMessage().getBody(Rows.class);
    if (rows == null) {
      return false;
    }
    exchange.getMessage().setBody(rows);
    return rows.model() == Model.TABLE;
  }

  /**
   * Stands in for the registry that is asked last. Camel's {@code addBeanRepository} would be asked
   * before the application's own beans, and fails on a registry that has no repository yet.
   */
  private static final class LastResort extends DefaultRegistry implements Closeable {
    private final CamelContext context;

    LastResort(Registry original, CamelContext context) {
      setFallbackRegistry(original);
      this.context = context;
    }

    @Override
    public @Nullable Object lookupByName(String name) {
      Object own = super.lookupByName(name);
      return own == null ? bean(context, name) : own;
    }

    @Override
    public <T> @Nullable T lookupByNameAndType(String name, Class<T> type) {
      T own = super.lookupByNameAndType(name, type);
      if (own != null) {
        return own;
      }
      Object ours = bean(context, name);
      return type.isInstance(ours) ? type.cast(ours) : null;
    }

    @Override
    public void close() {
      if (getFallbackRegistry() instanceof Closeable original) {
        IOHelper.close(original);
      }
    }
  }
}
