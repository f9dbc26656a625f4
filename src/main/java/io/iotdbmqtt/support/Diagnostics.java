package io.iotdbmqtt.support;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The current {@link Diagnostic}s of one Camel context. Any part reports here, from any thread, and
 * so needs to know nothing of the console.
 */
@API(status = API.Status.INTERNAL)
public final class Diagnostics {
  private static final Logger LOG = LoggerFactory.getLogger(Diagnostics.class);
  private static final int MAX_ENTRIES = 500;
  private static final int MAX_LOGGED_DETAIL = 1000;

  private final Map<String, Diagnostic> byKey = new LinkedHashMap<>();
  private final LogLimit log = LogLimit.perMinute(60);

  public static Diagnostics of(CamelContext context) {
    return Parts.get(context, Diagnostics.class, Diagnostics::new);
  }

  /** Replaces what was reported under the key. It is logged, unless it is there already. */
  public synchronized void report(String key, Diagnostic diagnostic) {
    if (byKey.size() >= MAX_ENTRIES && !byKey.containsKey(key)) {
      byKey.remove(byKey.keySet().iterator().next());
    }
    if (!diagnostic.equals(byKey.put(key, diagnostic)) && log.allows()) {
      String detail = Text.printable(diagnostic.detail(), MAX_LOGGED_DETAIL);
      LOG.warn("{}", (diagnostic.summary() + " " + diagnostic.advice() + " " + detail).strip());
    }
  }

  public synchronized void clear(String key) {
    byKey.remove(key);
  }

  /** Clears each key that has the prefix, such as all those of a route that was removed. */
  public synchronized void clearAll(String keyPrefix) {
    byKey.keySet().removeIf(key -> key.startsWith(keyPrefix));
  }

  /** Oldest first. */
  public synchronized List<Diagnostic> current() {
    return List.copyOf(byKey.values());
  }
}
