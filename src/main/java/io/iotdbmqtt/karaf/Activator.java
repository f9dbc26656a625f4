package io.iotdbmqtt.karaf;

import io.iotdbmqtt.settings.StoreSettings;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Dictionary;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleActivator;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.service.cm.ManagedService;

/**
 * Runs a home with the settings in {@code etc/io.iotdbmqtt.cfg}, and restarts it when they change.
 */
@API(status = API.Status.INTERNAL)
public final class Activator implements BundleActivator {
  private static final String PID = "io.iotdbmqtt";
  private static final String KARAFS_OWN_KEYS = "(service|felix|org\\.apache\\.karaf)\\..*";

  private @Nullable Map<String, String> settings;
  private @Nullable HomeRunner runner;
  private boolean stopped;

  @Override
  public void start(BundleContext context) {
    Path base = Path.of(Objects.requireNonNullElse(context.getProperty("karaf.base"), "."));
    context.registerService(
        ManagedService.class,
        configuration -> run(base, settingsIn(configuration)),
        FrameworkUtil.asDictionary(Map.of(Constants.SERVICE_PID, PID)));
  }

  @Override
  public synchronized void stop(BundleContext context) {
    stopped = true;
    stopRunner();
  }

  private synchronized void run(Path base, Map<String, String> wanted) {
    if (stopped || wanted.equals(settings)) {
      return;
    }
    stopRunner();
    settings = wanted;
    runner =
        new HomeRunner(
            base.resolve(wanted.getOrDefault(StoreSettings.HOME.key(), "iotdb-mqtt").strip()),
            wanted);
  }

  private void stopRunner() {
    if (runner != null) {
      runner.close();
      runner = null;
    }
  }

  private static Map<String, String> settingsIn(@Nullable Dictionary<String, ?> configuration) {
    Map<String, String> values = new HashMap<>();
    if (configuration != null) {
      for (String key : Collections.list(configuration.keys())) {
        if (!key.matches(KARAFS_OWN_KEYS)) {
          values.put(key, String.valueOf(configuration.get(key)));
        }
      }
    }
    return values;
  }
}
