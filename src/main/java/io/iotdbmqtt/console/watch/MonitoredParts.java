package io.iotdbmqtt.console.watch;

import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.broker.Activity;
import io.iotdbmqtt.broker.SessionAdmin;
import io.iotdbmqtt.broker.session.SessionInfo;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.dispatch.Dispatcher;
import io.iotdbmqtt.format.PayloadWarningReporter;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.routes.HomeRoutes;
import io.iotdbmqtt.routes.LoadedRoute;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.server.MqttServerComponent;
import io.iotdbmqtt.server.MqttServerEndpoint;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Threads;
import io.iotdbmqtt.writer.Writer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;
import org.apache.camel.CamelContext;
import org.apache.camel.Route;
import org.apache.camel.util.URISupport;
import org.apiguardian.api.API;

/**
 * Reads the parts of a Camel context, and makes none. A part that no route has asked for, such as
 * the journal of a host that only writes, reads as idle.
 */
@API(status = API.Status.INTERNAL)
public class MonitoredParts {
  private static final Writer.Stats IDLE_WRITER = new Writer.Stats(0, 0, 0, 0, null, null);
  private static final DeadLetters.Stats NO_LETTERS = new DeadLetters.Stats(0, 0, 0, 0, 0);

  public final CamelContext context;
  public final Settings settings;

  public MonitoredParts(CamelContext context) {
    this.context = context;
    settings = Settings.of(context);
  }

  /** Present where we load the route files ourselves: under the launcher and in the kar. */
  public Optional<HomeSettings> home() {
    return Parts.find(context, HomeSettings.class);
  }

  public Optional<MqttServerComponent> mqtt() {
    return context.getComponentNames().stream()
        .map(context::hasComponent)
        .filter(MqttServerComponent.class::isInstance)
        .map(MqttServerComponent.class::cast)
        .findFirst();
  }

  public Optional<Activity> broker() {
    return mqtt().flatMap(MqttServerComponent::activity);
  }

  /** The largest queue comes first. A server with no broker has none. */
  public List<SessionInfo> sessions() {
    return mqtt().flatMap(MqttServerComponent::sessions).map(SessionAdmin::list).orElse(List.of());
  }

  public Optional<Dispatcher> dispatcher() {
    return Parts.find(context, Dispatcher.class);
  }

  public Optional<IoTDB> iotdb() {
    return Parts.find(context, IoTDB.class);
  }

  Optional<Journal> journal() {
    return Parts.find(context, Journal.class);
  }

  Optional<Writer> findWriter(Model model) {
    return Writer.find(context, model);
  }

  Writer.Stats writer(Model model) {
    return findWriter(model).map(Writer::stats).orElse(IDLE_WRITER);
  }

  DeadLetters.Stats deadLetterStats() {
    return Parts.find(context, DeadLetters.class).map(DeadLetters::stats).orElse(NO_LETTERS);
  }

  List<Diagnostic> diagnostics() {
    return Parts.find(context, Diagnostics.class).map(Diagnostics::current).orElse(List.of());
  }

  /** What this process has journalled: from clients, bridges, routes and replays. */
  long received() {
    return ofJournal(journal -> journal.count() - journal.countAtOpen());
  }

  long skippedRecords() {
    return Parts.find(context, PayloadWarningReporter.class)
        .map(PayloadWarningReporter::skippedRecords)
        .orElse(0L);
  }

  /** It reads the store once for each entry. Empty if the disk fails, which the journal reports. */
  List<BacklogEntry> backlog() {
    try {
      return Parts.find(context, Store.class).isEmpty()
          ? List.of()
          : BacklogAdmin.of(context).list();
    } catch (StoreException e) {
      return List.of();
    }
  }

  Map<String, Long> droppedByRoute() {
    return dispatcher().map(Dispatcher::droppedByRoute).orElse(Map.of());
  }

  long backlogSize() {
    return ofDispatcher(dispatcher -> dispatcher.backlog().size());
  }

  /** Zero if nothing waits, or if the disk fails, which the journal reports. */
  Duration backlogAge() {
    try {
      return dispatcher().map(found -> found.backlog().ageOfOldest()).orElse(Duration.ZERO);
    } catch (StoreException e) {
      return Duration.ZERO;
    }
  }

  long ofBroker(ToLongFunction<Activity> number) {
    return broker().map(number::applyAsLong).orElse(0L);
  }

  long ofJournal(ToLongFunction<Journal> number) {
    return journal().map(number::applyAsLong).orElse(0L);
  }

  long ofDispatcher(ToLongFunction<Dispatcher> number) {
    return dispatcher().map(number::applyAsLong).orElse(0L);
  }

  List<String> mqttUrls() {
    return mqtt().map(MqttServerComponent::urls).orElse(List.of());
  }

  boolean lacksListener() {
    return dispatcher().isPresent() && settings.get(MqttSettings.ENABLED) && mqttUrls().isEmpty();
  }

  /** Why the journal takes no message, while that is so. */
  Optional<String> journalShortage() {
    return journal().flatMap(journal -> journal.backpressure().reason());
  }

  /** Whether a publish would be accepted. */
  boolean isReady() {
    return context.isStarted()
        && !lacksListener()
        && journalShortage().isEmpty()
        && Threads.failed().isEmpty();
  }

  IoTDB.State iotdbState() {
    return iotdb().map(IoTDB::state).orElse(new IoTDB.State(false, "", "Not connected yet"));
  }

  public TimeUnit precision() {
    return iotdb().map(IoTDB::lastKnownPrecision).orElse(TimeUnit.MILLISECONDS);
  }

  /** A host's routes have neither a line nor a source text. */
  public List<LoadedRoute> routes() {
    return home().isPresent()
        ? HomeRoutes.of(context).map(HomeRoutes::routes).orElse(List.of())
        : context.getRoutes().stream().map(MonitoredParts::describe).toList();
  }

  private static LoadedRoute describe(Route route) {
    String from =
        route.getEndpoint() instanceof MqttServerEndpoint endpoint
            ? "mqtt-server:" + endpoint.getTopic()
            : URISupport.sanitizeUri(route.getEndpoint().getEndpointUri());
    String file = Objects.requireNonNullElse(route.getSourceLocationShort(), "");
    return new LoadedRoute(route.getId(), file, 0, from, "");
  }

  public Optional<String> reloadError() {
    return home().flatMap(home -> HomeRoutes.of(context)).flatMap(routes -> routes.reloadError());
  }
}
