package io.iotdbmqtt.console.watch;

import com.google.common.collect.EvictingQueue;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.broker.Activity;
import io.iotdbmqtt.console.api.Status;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.routes.LoadedRoute;
import io.iotdbmqtt.rows.Model;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.function.ToLongFunction;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Turns the parts' counts into rates and an hour's history. Its owner ticks it once a second. */
@API(status = API.Status.INTERNAL)
public final class Monitor {
  public static final Duration TICK = Duration.ofSeconds(1);

  private static final int SAMPLES = 3600;
  private static final int RATE_TICKS = 5;
  private static final String JOURNAL_ENDPOINT = "mqtt-server:";

  final Histogram batchRows = new Histogram(1, 10, 100, 1000, 10_000, 100_000);

  private final MonitoredParts parts;
  private final Set<Object> observed = new HashSet<>();
  private final Recent recent;
  private final MessageSampler sampler;
  private final long startNanos = System.nanoTime();
  private final Deque<Counts> lastTicks = new ArrayDeque<>();
  private final Queue<Sample> history = EvictingQueue.create(SAMPLES);
  private @Nullable List<BacklogEntry> backlogOfTick;
  private long movedNanos = startNanos;
  private volatile long tickNanos = startNanos;

  /** One tick of the plots. The latencies are null if no message was written in it. */
  @API(status = API.Status.INTERNAL)
  public record Sample(
      long millis,
      float received,
      float rows,
      long backlog,
      @Nullable Float meanMillis,
      @Nullable Long maxMillis) {}

  private record Counts(
      long nanos, long received, long letters, Map<Model, Long> rows, Map<String, Long> routes) {
    long allRows() {
      return rows.values().stream().mapToLong(Long::longValue).sum();
    }

    double rateSince(Counts before, ToLongFunction<Counts> count) {
      long more = count.applyAsLong(this) - count.applyAsLong(before);
      return more <= 0 ? 0 : more * 1e9 / Math.max(1, nanos - before.nanos);
    }
  }

  public Monitor(MonitoredParts parts) {
    this.parts = parts;
    recent = new Recent(parts::precision);
    sampler = new MessageSampler(recent);
    observeNewParts();
    lastTicks.add(count());
  }

  /**
   * The former form.
   *
   * @deprecated use {@link #Monitor(MonitoredParts)}
   */
  @Deprecated
  public Monitor(Sources sources) {
    this((MonitoredParts) sources);
  }

  /** A host makes the dispatcher and the writers when a route first needs them. */
  public synchronized void observeNewParts() {
    parts.dispatcher().filter(observed::add).ifPresent(found -> found.addListener(sampler));
    for (Model model : Model.values()) {
      parts
          .findWriter(model)
          .filter(observed::add)
          .ifPresent(writer -> writer.onBatch(rows -> batchRows.record(rows, 1)));
    }
  }

  public Recent recent() {
    return recent;
  }

  MessageSampler sampler() {
    return sampler;
  }

  /** A tick takes the locks of the journal and the backlog, so it stops if they hang. */
  public Duration sinceLastTick() {
    return Duration.ofNanos(System.nanoTime() - tickNanos);
  }

  public synchronized void tick() {
    observeNewParts();
    backlogOfTick = null;
    Counts before = lastTicks.getLast();
    Counts now = count();
    long backlog = parts.backlogSize();
    Histogram.Span span = sampler.latency.endSpan();
    sampler.tick(now.routes.keySet());
    history.add(
        new Sample(
            System.currentTimeMillis(),
            (float) now.rateSince(before, Counts::received),
            (float) now.rateSince(before, Counts::allRows),
            backlog,
            span.count() == 0 ? null : (float) span.sum() / span.count(),
            span.count() == 0 ? null : span.max()));
    lastTicks.add(now);
    if (lastTicks.size() > RATE_TICKS + 1) {
      lastTicks.removeFirst();
    }
    if (backlog == 0 || span.count() > 0 || now.letters != before.letters) {
      movedNanos = now.nanos;
    }
    tickNanos = now.nanos;
  }

  public synchronized List<Sample> samplesAfter(long millis) {
    return history.stream().filter(sample -> sample.millis > millis).toList();
  }

  public synchronized Status status() {
    Counts before = lastTicks.getFirst();
    Counts now = count();
    DeadLetters.Stats letters = parts.deadLetterStats();
    IoTDB.State iotdb = parts.iotdbState();
    return new Status(
        parts.isReady(),
        Duration.ofNanos(now.nanos - startNanos).toSeconds(),
        new Status.Clients(
            parts.mqttUrls().stream().findFirst().orElse(null),
            parts.ofBroker(Activity::connections),
            parts.ofBroker(Activity::refusedLogins),
            parts
                .broker()
                .flatMap(Activity::certificateExpiry)
                .map(Instant::toString)
                .orElse(null)),
        new Status.Journal(
            parts.ofJournal(Journal::count),
            now.received,
            now.rateSince(before, Counts::received),
            parts.backlogSize(),
            parts.backlogAge().toMillis(),
            parts.ofJournal(Journal::bytes)),
        routes(now, before),
        Arrays.stream(Model.values()).map(model -> writer(model, now, before)).toList(),
        new Status.Database(iotdb.up(), iotdb.node()),
        new Status.DeadLetters(letters.count(), letters.dropped()),
        problems());
  }

  synchronized List<Status.Problem> problems() {
    long stillNanos = lastTicks.getLast().nanos - movedNanos;
    return ProblemFinder.of(parts, backlog(), stillNanos > ProblemFinder.STALL.toNanos());
  }

  /** What waits. It is read once a tick at most, however many ask. */
  public synchronized List<BacklogEntry> backlog() {
    if (backlogOfTick == null) {
      backlogOfTick = parts.backlog();
    }
    return backlogOfTick;
  }

  static String nameOf(Model model) {
    return model.name().toLowerCase(Locale.ROOT);
  }

  /** The filter of each route that takes messages from the journal, by the route's id. */
  Map<String, String> filters() {
    Map<String, String> filters = new LinkedHashMap<>();
    for (LoadedRoute route : parts.routes()) {
      if (route.from().startsWith(JOURNAL_ENDPOINT)) {
        String filter = route.from().substring(JOURNAL_ENDPOINT.length());
        filters.put(route.id(), filter.startsWith("//") ? filter.substring(2) : filter);
      }
    }
    return filters;
  }

  private List<Status.Route> routes(Counts now, Counts before) {
    Map<String, Long> dropped = parts.droppedByRoute();
    return filters().entrySet().stream()
        .map(
            route ->
                new Status.Route(
                    route.getKey(),
                    route.getValue(),
                    now.rateSince(before, at -> at.routes.getOrDefault(route.getKey(), 0L)),
                    dropped.getOrDefault(route.getKey(), 0L)))
        .toList();
  }

  private static Status.Writer writer(Model model, Counts now, Counts before) {
    ToLongFunction<Counts> rows = at -> at.rows.getOrDefault(model, 0L);
    return new Status.Writer(nameOf(model), rows.applyAsLong(now), now.rateSince(before, rows));
  }

  private Counts count() {
    Map<Model, Long> rows = new HashMap<>();
    for (Model model : Model.values()) {
      rows.put(model, parts.writer(model).rowsWritten());
    }
    Map<String, Long> routes = new HashMap<>();
    for (String route : filters().keySet()) {
      routes.put(route, sampler.messagesOf(route));
    }
    return new Counts(
        System.nanoTime(), parts.received(), parts.deadLetterStats().added(), rows, routes);
  }
}
