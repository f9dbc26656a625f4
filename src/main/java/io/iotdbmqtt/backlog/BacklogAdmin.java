package io.iotdbmqtt.backlog;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.dispatch.Dispatcher;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.store.Log;
import io.iotdbmqtt.store.QueueLabel;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoredQueue;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.writer.Writer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/** The backlog of a running server or of a stopped home. Its calls block on the disk. */
@API(status = API.Status.INTERNAL)
public abstract class BacklogAdmin {
  private static final Duration STUCK_AFTER = Duration.ofSeconds(30);

  /** Messages are always in flight under load. Only those that have waited are worth a line. */
  private static final Duration JOURNAL_SHOWN_AFTER = Duration.ofSeconds(2);

  private final Store store;

  private BacklogAdmin(Store store) {
    this.store = store;
  }

  public static BacklogAdmin of(CamelContext context) {
    return new Running(context);
  }

  public static BacklogAdmin atRest(Store store, Journal journal, DeadLetters deadLetters) {
    return new Stopped(store, journal, deadLetters);
  }

  /** The oldest come first. */
  public List<BacklogEntry> list() {
    List<BacklogEntry> entries = new ArrayList<>();
    for (StoredQueue queue : store.queues().all()) {
      queue.first().ifPresent(first -> entries.add(entryOf(queue, first.header().oldestMillis())));
    }
    restOfJournal().ifPresent(entries::add);
    entries.sort(Comparator.comparingLong(BacklogEntry::ageMillis).reversed());
    return entries;
  }

  /** Makes dead letters of what waits in the route's queue, and returns how many. */
  public abstract long deadLetterRoute(String routeId) throws InterruptedException;

  /** Makes dead letters of the messages whose rows are held for the user, and returns how many. */
  public abstract long deadLetterUser(String user) throws InterruptedException;

  abstract Optional<BacklogEntry> restOfJournal();

  abstract boolean isRunning();

  private BacklogEntry entryOf(StoredQueue queue, long oldestMillis) {
    QueueLabel label = queue.label();
    return new BacklogEntry(
        label.kind().name().toLowerCase(Locale.ROOT),
        label.name(),
        queue.count(),
        queue.bytes(),
        Math.max(0, System.currentTimeMillis() - oldestMillis),
        label.blocked() || (isRunning() && queue.sinceProgress().compareTo(STUCK_AFTER) > 0),
        label.cause(),
        label.advice());
  }

  private static BacklogEntry journalEntry(
      Store store, Backlog backlog, boolean stuck, String cause, String advice) {
    Log log = store.log(Log.Name.JOURNAL);
    return new BacklogEntry(
        "journal",
        "",
        Math.max(0, backlog.size() - store.queues().count()),
        log.end() - log.start(),
        backlog.ageOfOldestInJournal().toMillis(),
        stuck,
        cause,
        advice);
  }

  private static final class Running extends BacklogAdmin {
    private final CamelContext context;

    Running(CamelContext context) {
      super(Store.of(context));
      this.context = context;
    }

    @Override
    public long deadLetterRoute(String routeId) {
      return Parts.find(context, Dispatcher.class)
          .map(dispatcher -> dispatcher.deadLetterQueueOf(routeId))
          .orElse(0L);
    }

    @Override
    public long deadLetterUser(String user) throws InterruptedException {
      long count = 0;
      for (Model model : Model.values()) {
        count += Writer.deadLetterHeldRows(context, model, user);
      }
      return count;
    }

    @Override
    boolean isRunning() {
      return true;
    }

    @Override
    Optional<BacklogEntry> restOfJournal() {
      return Parts.find(context, Dispatcher.class)
          .filter(it -> it.backlog().ageOfOldestInJournal().compareTo(JOURNAL_SHOWN_AFTER) > 0)
          .map(this::explain)
          .filter(entry -> entry.count() > 0);
    }

    private BacklogEntry explain(Dispatcher dispatcher) {
      Store store = Store.of(context);
      Backlog backlog = dispatcher.backlog();
      if (dispatcher.routes().isShut()) {
        return journalEntry(
            store,
            backlog,
            true,
            "No route takes messages from the journal, or the routes are being changed.",
            "Add a route from mqtt-server:, or mend the route file that does not load.");
      }
      return Stream.of(Model.values())
          .flatMap(model -> Writer.find(context, model).stream())
          .map(Writer::stats)
          .filter(writer -> writer.problem() != null && writer.queuedMessages() > 0)
          .findFirst()
          .map(
              writer ->
                  journalEntry(
                      store,
                      backlog,
                      true,
                      String.valueOf(writer.problem()),
                      "The messages go on by themselves once IoTDB takes rows."))
          .orElseGet(
              () ->
                  journalEntry(
                      store,
                      backlog,
                      false,
                      "Messages have arrived faster than IoTDB takes their rows.",
                      "Nothing needs to be done while the count falls."));
    }
  }

  private static final class Stopped extends BacklogAdmin {
    private final Store store;
    private final Journal journal;
    private final DeadLetters deadLetters;

    Stopped(Store store, Journal journal, DeadLetters deadLetters) {
      super(store);
      this.store = store;
      this.journal = journal;
      this.deadLetters = deadLetters;
    }

    @Override
    public long deadLetterRoute(String routeId) throws InterruptedException {
      return Dispatcher.deadLetterQueueAtRest(routeId, store, journal, deadLetters);
    }

    @Override
    public long deadLetterUser(String user) throws InterruptedException {
      return Writer.deadLetterHeldRowsAtRest(user, store, deadLetters);
    }

    @Override
    boolean isRunning() {
      return false;
    }

    @Override
    Optional<BacklogEntry> restOfJournal() {
      try (Backlog backlog = new Backlog(store, journal, deadLetters::reportDamage)) {
        return Optional.of(
                journalEntry(
                    store,
                    backlog,
                    false,
                    "The server is not running.",
                    "Start it, and the messages go on."))
            .filter(entry -> entry.count() > 0);
      }
    }
  }
}
