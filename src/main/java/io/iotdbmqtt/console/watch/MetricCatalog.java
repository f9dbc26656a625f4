package io.iotdbmqtt.console.watch;

import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.broker.Activity;
import io.iotdbmqtt.console.api.SessionTotals;
import io.iotdbmqtt.console.api.Status;
import io.iotdbmqtt.dispatch.Dispatcher;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.sparkplug.SparkplugCounters;
import io.iotdbmqtt.support.Parts;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Every metric. Each is read from the parts' own numbers, so the hot path pays nothing for it. */
@API(status = API.Status.INTERNAL)
public final class MetricCatalog {
  private static final String PREFIX = "iotdb_mqtt_";
  private static final double MILLIS = 1000;

  final List<Metric> metrics = new ArrayList<>();
  final List<Distribution> distributions = new ArrayList<>();

  private final MonitoredParts parts;
  private final Monitor monitor;

  enum Type {
    GAUGE,
    COUNTER
  }

  /**
   * A gauge or a counter.
   *
   * @param label the name of its one label, if it has one
   * @param values by the label's value, or under "" if there is no label
   */
  record Metric(
      Type type,
      String name,
      String help,
      @Nullable String label,
      Supplier<Map<String, ? extends Number>> values) {}

  /** A histogram, whose values are divided by the scale. */
  record Distribution(String name, String help, Histogram values, double scale) {}

  public MetricCatalog(MonitoredParts parts, Monitor monitor) {
    this.parts = parts;
    this.monitor = monitor;
    addServer();
    addClients();
    addSessions();
    addJournal();
    addRoutes();
    addQueues();
    addPayloads();
    addWriters();
    addDeadLetters();
  }

  private void addServer() {
    gauge("ready", "1 if a publish would be accepted.", () -> flag(parts.isReady()));
    labelled(
        Type.GAUGE,
        "problems",
        "What the status command lists as stuck, or as a warning.",
        "kind",
        () -> {
          List<Status.Problem> all = monitor.problems();
          long stuck = all.stream().filter(Status.Problem::stuck).count();
          return Map.of("stuck", stuck, "warning", all.size() - stuck);
        });
  }

  private void addClients() {
    gauge("connections", "Connected clients.", () -> parts.ofBroker(Activity::connections));
    counter("logins_refused", "Refused logins.", () -> parts.ofBroker(Activity::refusedLogins));
    counter(
        "subscriber_messages_dropped",
        "Messages that a subscriber missed because its queue was full.",
        () -> parts.ofBroker(Activity::droppedForSubscribers));
    labelled(
        Type.GAUGE,
        "certificate_expiry_timestamp_seconds",
        "When the first certificate of the TLS ports expires. Absent with no TLS.",
        null,
        () ->
            parts
                .broker()
                .flatMap(Activity::certificateExpiry)
                .map(expiry -> Map.of("", expiry.getEpochSecond()))
                .orElse(Map.of()));
  }

  /** There may be tens of thousands, so one scrape lists them once. */
  private void addSessions() {
    Supplier<SessionTotals> totals =
        Suppliers.memoizeWithExpiration(
            () -> SessionTotals.of(parts.sessions()), 1, TimeUnit.SECONDS);
    gauge(
        "sessions_away",
        "Sessions that are kept for clients that have left.",
        () -> totals.get().away());
    gauge(
        "session_queued_messages",
        "Messages in the queues of all sessions.",
        () -> totals.get().queuedMessages());
  }

  private void addJournal() {
    counter("messages_received", "Messages put into the journal.", parts::received);
    gauge(
        "backlog_messages",
        "Messages that are acknowledged and neither written nor dead letters yet.",
        parts::backlogSize);
    gauge(
        "backlog_age_seconds",
        "How long the oldest message of the backlog has waited.",
        () -> parts.backlogAge().toMillis() / MILLIS);
    gauge("journal_bytes", "The size of the journal.", () -> parts.ofJournal(Journal::bytes));
    gauge(
        "journal_max_bytes",
        "The size at which the journal is full.",
        () -> parts.settings.get(StoreSettings.JOURNAL_MAX_SIZE));
    counter(
        "receive_times_shared",
        "Messages with no time of their own that had to share a receive time.",
        () -> parts.ofDispatcher(Dispatcher::sharedReceiveTimes));
  }

  private void addRoutes() {
    gauge(
        "route_reload_failed",
        "1 while a route file has an error.",
        () -> flag(parts.reloadError().isPresent()));
    labelled(
        Type.COUNTER,
        "route_messages",
        "Messages from the journal that have been through a route.",
        "route",
        () -> Maps.toMap(monitor.filters().keySet(), monitor.sampler()::messagesOf));
    labelled(
        Type.COUNTER,
        "route_messages_dropped",
        "Messages that failed, and that a route's error handler ended with no dead letter.",
        "route",
        () -> withEveryRoute(parts.droppedByRoute()));
  }

  private void addQueues() {
    gaugeByRoute(
        "route_backlog_messages",
        "Messages in a route's own queue.",
        queues -> queues.mapToLong(BacklogEntry::count).sum());
    gaugeByRoute(
        "route_backlog_age_seconds",
        "How long the oldest of them has waited.",
        queues -> queues.mapToLong(BacklogEntry::ageMillis).max().orElse(0) / MILLIS);
    gaugeByRoute(
        "route_stuck",
        "1 if that queue does not move.",
        queues -> flag(queues.anyMatch(BacklogEntry::stuck)));
    gauge(
        "user_backlog_messages",
        "Messages whose rows IoTDB does not take from their user for now.",
        () -> queues("user").mapToLong(BacklogEntry::count).sum());
  }

  private void gaugeByRoute(
      String name, String help, Function<Stream<BacklogEntry>, Number> value) {
    labelled(
        Type.GAUGE,
        name,
        help,
        "route",
        () -> {
          Map<String, List<BacklogEntry>> byRoute =
              queues("route").collect(Collectors.groupingBy(BacklogEntry::name));
          return withEveryRoute(Maps.transformValues(byRoute, some -> value.apply(some.stream())));
        });
  }

  private Stream<BacklogEntry> queues(String kind) {
    return monitor.backlog().stream().filter(entry -> entry.kind().equals(kind));
  }

  /** A series that began only with its first event would hide that event from increase(). */
  private Map<String, Number> withEveryRoute(Map<String, ? extends Number> values) {
    Map<String, Number> all = new HashMap<>(values);
    monitor.filters().keySet().forEach(route -> all.putIfAbsent(route, 0));
    return all;
  }

  private void addPayloads() {
    counter(
        "records_skipped",
        "Records that were no reading, by a mapping's where or by their quality.",
        parts::skippedRecords);
    sparkplug("sequence_gaps", "Gaps in an edge node's seq.", SparkplugCounters::sequenceGaps);
    sparkplug(
        "data_without_birth",
        "Data from a node or device with no known birth.",
        SparkplugCounters::dataWithoutBirth);
    sparkplug(
        "rebirth_requests",
        "Rebirths that edge nodes were asked for.",
        SparkplugCounters::rebirthRequests);
    sparkplug("bad_quality", "Metrics whose quality was not good.", SparkplugCounters::badQuality);
  }

  private void sparkplug(String name, String help, Function<SparkplugCounters, Long> value) {
    counter(
        "sparkplug_" + name,
        help,
        () -> Parts.find(parts.context, SparkplugCounters.class).map(value).orElse(0L));
  }

  private void addWriters() {
    gauge("iotdb_up", "1 if IoTDB answers.", () -> flag(parts.iotdbState().up()));
    counter(
        "rows_written",
        "Rows that IoTDB has taken.",
        () ->
            Arrays.stream(Model.values())
                .mapToLong(model -> parts.writer(model).rowsWritten())
                .sum());
    distributions.add(
        new Distribution(PREFIX + "batch_rows", "The rows of each batch.", monitor.batchRows, 1));
    distributions.add(
        new Distribution(
            PREFIX + "write_latency_seconds",
            "The time from a publish until its rows are written. Sampled under load.",
            monitor.sampler().latency,
            MILLIS));
    gaugeByModel(
        "redo_log_bytes",
        "The size of the rows that a writer keeps until its next checkpoint.",
        model -> parts.writer(model).redoBytes());
    gaugeByModel(
        "last_checkpoint_timestamp_seconds",
        "When a writer last had IoTDB flush its rows to disk, or 0.",
        model ->
            Objects.requireNonNullElse(parts.writer(model).lastCheckpoint(), Instant.EPOCH)
                .getEpochSecond());
  }

  private void addDeadLetters() {
    gauge("dead_letters", "Dead letters that are kept.", () -> parts.deadLetterStats().count());
    gauge("dead_letters_bytes", "Their size.", () -> parts.deadLetterStats().bytes());
    gauge("dead_letters_max_bytes", "Their size limit.", () -> parts.deadLetterStats().maxBytes());
    counter(
        "dead_letters_added",
        "Dead letters that this home has ever had.",
        () -> parts.deadLetterStats().added());
    counter(
        "dead_letters_dropped",
        "Dead letters that this home has dropped at the size limit.",
        () -> parts.deadLetterStats().dropped());
  }

  private void gauge(String name, String help, Supplier<Number> value) {
    labelled(Type.GAUGE, name, help, null, () -> Map.of("", value.get()));
  }

  private void counter(String name, String help, Supplier<Number> value) {
    labelled(Type.COUNTER, name, help, null, () -> Map.of("", value.get()));
  }

  private void gaugeByModel(String name, String help, Function<Model, Long> value) {
    labelled(
        Type.GAUGE,
        name,
        help,
        "model",
        () -> Arrays.stream(Model.values()).collect(Collectors.toMap(Monitor::nameOf, value)));
  }

  private void labelled(
      Type type,
      String name,
      String help,
      @Nullable String label,
      Supplier<Map<String, ? extends Number>> values) {
    metrics.add(new Metric(type, PREFIX + name, help, label, values));
  }

  private static int flag(boolean set) {
    return set ? 1 : 0;
  }
}
