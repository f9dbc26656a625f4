package io.iotdbmqtt.support;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.camel.CamelContext;
import org.apache.camel.RuntimeCamelException;
import org.apache.camel.Service;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The parts that the endpoints of one Camel context share. Each is made on first use, so a host
 * pays only for what its routes ask for. Once the routes have stopped, the parts are closed, newest
 * first: a part outlives every part that asked for it while being made.
 */
@API(status = API.Status.INTERNAL)
public final class Parts implements Service {
  private static final Logger LOG = LoggerFactory.getLogger(Parts.class);

  private final Map<Class<?>, Object> byType = new ConcurrentHashMap<>();
  private final List<AutoCloseable> toClose = new ArrayList<>();

  private Parts() {}

  public static <T> T get(CamelContext context, Class<T> type, Supplier<T> maker) {
    return find(context, type).orElseGet(() -> of(context).make(type, maker));
  }

  /** The part, if something has asked for it already. */
  public static <T> Optional<T> find(CamelContext context, Class<T> type) {
    return Optional.ofNullable(context.hasService(Parts.class))
        .map(parts -> type.cast(parts.byType.get(type)));
  }

  /** Camel does this itself, except for a context that never got as far as its start. */
  public static void closeAll(CamelContext context) {
    Optional.ofNullable(context.hasService(Parts.class)).ifPresent(Parts::stop);
  }

  private static synchronized Parts of(CamelContext context) {
    Parts parts = context.hasService(Parts.class);
    if (parts == null) {
      parts = new Parts();
      try {
        context.addService(parts, true, true);
      } catch (Exception e) {
        throw RuntimeCamelException.wrapRuntimeException(e);
      }
      ContextListener.notifyAll(context);
    }
    return parts;
  }

  private synchronized <T> T make(Class<T> type, Supplier<T> maker) {
    T part = type.cast(byType.get(type));
    if (part == null) {
      part = maker.get();
      byType.put(type, part);
      if (part instanceof AutoCloseable closeable) {
        toClose.add(closeable);
      }
    }
    return part;
  }

  @Override
  public void start() {}

  @Override
  public void stop() {
    List<AutoCloseable> closing;
    synchronized (this) {
      closing = Lists.reverse(List.copyOf(toClose));
      toClose.clear();
    }
    for (AutoCloseable part : closing) {
      try {
        part.close();
      } catch (Exception e) {
        LOG.warn("{} did not close cleanly", part.getClass().getSimpleName(), e);
      }
    }
    byType.clear();
  }
}
