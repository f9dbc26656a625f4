package io.iotdbmqtt.console;

import io.iotdbmqtt.settings.HttpSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.ContextListener;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import org.apache.camel.CamelContext;
import org.apache.camel.ExtendedStartupListener;
import org.apache.camel.RuntimeCamelException;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Gives each Camel context that uses our endpoints its health checks and metrics, and the console
 * if {@code http_port} is set.
 */
@API(status = API.Status.INTERNAL)
public final class MonitoringStarter implements ContextListener {
  @Override
  public void onFirstUse(CamelContext context) {
    try {
      context.addStartupListener(new WhenStarted(context.isStarted()));
    } catch (Exception e) {
      throw RuntimeCamelException.wrapRuntimeException(e);
    }
  }

  private static void start(CamelContext context) {
    if (DryRun.is(context)) {
      return;
    }
    try {
      if (Settings.of(context).isSet(HttpSettings.PORT)) {
        Console.open(context);
      } else if (Settings.of(context).isSet(HttpSettings.MONITORING_HOST)
          && Parts.find(context, Console.class).isEmpty()) {
        warn(context, "http_monitoring_host has no effect here.", "Set http_port too.", null);
      }
    } finally {
      Monitoring.of(context).joinHost();
    }
  }

  private static void warn(
      CamelContext context, String summary, String advice, @Nullable String detail) {
    Diagnostics.of(context).report("http", Diagnostic.warning("clients", summary, advice, detail));
  }

  private record WhenStarted(boolean hostWasRunning) implements ExtendedStartupListener {
    @Override
    public void onCamelContextStarted(CamelContext context, boolean alreadyStarted) {
      if (alreadyStarted) {
        onCamelContextFullyStarted(context, true);
      }
    }

    /** A port in use fails the start. A host that is running already can only be told. */
    @Override
    public void onCamelContextFullyStarted(CamelContext context, boolean alreadyStarted) {
      try {
        start(context);
      } catch (SetupException e) {
        if (!hostWasRunning) {
          throw e;
        }
        warn(
            context,
            "Nothing is served on http_port.",
            "Mend the cause and restart.",
            Text.cause(e));
      }
    }
  }
}
