package io.iotdbmqtt.app;

import io.iotdbmqtt.broker.Listeners;
import io.iotdbmqtt.dispatch.Dispatcher;
import io.iotdbmqtt.format.beans.Formatters;
import io.iotdbmqtt.routes.HomeRoutes;
import io.iotdbmqtt.server.MqttServerComponent;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Parts;
import java.time.Duration;
import java.util.Optional;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The routes of a home, running on Camel Main. */
@API(status = API.Status.INTERNAL)
public final class Bundle implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Bundle.class);
  private static final Duration DRAIN_AT_MOST = Duration.ofSeconds(15);
  private static final Duration DRAIN_STALL = Duration.ofSeconds(3);

  private final HomeSettings home;
  private final HomeCamel camel;
  private boolean prepared;

  /** Prepares Camel, and opens nothing yet. */
  public Bundle(HomeSettings home, Settings settings) {
    this.home = home;
    camel = new HomeCamel(home, settings);
    camel.init();
  }

  public CamelContext context() {
    return camel.getCamelContext();
  }

  public MqttServerComponent server() {
    return context().getComponent("mqtt-server", MqttServerComponent.class);
  }

  /** Locks the home and loads the routes, so that most faults show before anything slow begins. */
  public void prepare() throws Exception {
    if (!prepared) {
      Store.of(context());
      Settings settings = Settings.of(context());
      if (settings.get(MqttSettings.ENABLED)) {
        Listeners.checkPorts(settings);
      }
      if (settings.isSet(FormatSettings.FORMATTER)) {
        Formatters.of(context())
            .get(settings.get(FormatSettings.FORMATTER), FormatSettings.FORMATTER.key());
      }
      HomeRoutes.load(context());
      prepared = true;
    }
  }

  /** Opens the listener and starts the routes. */
  public void start() throws Exception {
    prepare();
    server().open();
    camel.start();
    home.warnings().forEach(warning -> LOG.warn("{}", warning));
  }

  /** Takes no more messages, works off the backlog while that goes well, and stops. */
  @Override
  public void close() {
    Optional<Dispatcher> dispatcher = Parts.find(context(), Dispatcher.class);
    try {
      if (dispatcher.isPresent() && context().isStarted()) {
        server().stopListening();
        if (!dispatcher.get().drain(DRAIN_AT_MOST, DRAIN_STALL)) {
          long left = dispatcher.get().backlog().size();
          LOG.info("{} messages stay in the journal until the next start.", left);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      camel.stop();
      context().stop();
      Parts.closeAll(context());
    }
  }
}
