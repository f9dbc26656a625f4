package io.iotdbmqtt.console.watch;

import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.console.api.Status.Problem;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the part that is stuck, and says what to do. */
final class ProblemFinder {
  /** A backlog that has not moved for this long is stuck. */
  static final Duration STALL = Duration.ofSeconds(10);

  private static final int MAX_NAMED = 5;

  private final MonitoredParts parts;
  private final List<Diagnostic> diagnostics;
  private final List<BacklogEntry> backlog;
  private final List<Problem> found = new ArrayList<>();

  private ProblemFinder(MonitoredParts parts, List<BacklogEntry> backlog) {
    this.backlog = backlog;
    this.parts = parts;
    diagnostics = parts.diagnostics();
  }

  /** The cause comes before what follows from it. */
  static List<Problem> of(MonitoredParts parts, List<BacklogEntry> backlog, boolean stalled) {
    ProblemFinder problems = new ProblemFinder(parts, backlog);
    if (parts.context.isStarted()) {
      problems.checkThreads();
      problems.checkOutput(stalled);
      problems.checkQueues("route", "routes");
      problems.checkQueues("user", "iotdb");
      problems.checkInput();
      problems.checkRouteFiles();
      problems.checkDeadLetters();
    } else {
      problems.warn(
          "clients",
          "The server is starting or stopping.",
          "The embedded IoTDB takes up to half a minute to start.",
          null);
    }
    problems.addDiagnostics();
    return problems.found;
  }

  private void addDiagnostics() {
    IoTDB.State iotdb = parts.iotdbState();
    for (Diagnostic one : diagnostics) {
      boolean stuck =
          one.severity() == Diagnostic.Severity.STUCK || (!iotdb.up() && explains(one, iotdb));
      found.add(new Problem(one.part(), stuck, one.summary(), one.advice(), one.detail()));
    }
  }

  /** Such a diagnostic names the setting to mend, where our own advice could only guess. */
  private static boolean explains(Diagnostic diagnostic, IoTDB.State iotdb) {
    return iotdb.problem() != null && iotdb.problem().startsWith(diagnostic.summary());
  }

  private void checkThreads() {
    for (String thread : Threads.failed()) {
      stuck(
          "routes",
          "The thread " + thread + " has failed.",
          "Restart the server. Its log has the cause.",
          null);
    }
  }

  private void checkOutput(boolean stalled) {
    IoTDB.State iotdb = parts.iotdbState();
    if (parts.iotdb().isEmpty()) {
      // No route of this host uses IoTDB.
      if (stalled) {
        explainStall();
      }
      return;
    }
    boolean explained = diagnostics.stream().anyMatch(one -> explains(one, iotdb));
    if (!iotdb.up() && explained) {
      return;
    }
    if (!iotdb.up()) {
      stuck(
          "iotdb",
          "IoTDB does not answer.",
          "Start it, or check iotdb_nodes. Messages wait in the journal, and are written once it is back.",
          iotdb.problem());
      return;
    }
    if (iotdb.problem() != null && !explained) {
      warn("iotdb", "IoTDB reports trouble.", "Check its nodes and iotdb_user.", iotdb.problem());
    }
    for (Model model : Model.values()) {
      String problem = parts.writer(model).problem();
      String part = Monitor.nameOf(model);
      if (problem != null) {
        found.add(
            new Problem(
                part,
                stalled,
                "The " + part + " writer " + (stalled ? "cannot write." : "has trouble."),
                "Mend what it reports.",
                problem));
      }
    }
    if (stalled && found.stream().noneMatch(Problem::stuck)) {
      explainStall();
    }
  }

  /** One problem for all of a kind, since a thousand users may wait for the same reason. */
  private void checkQueues(String kind, String part) {
    List<BacklogEntry> stuck =
        backlog.stream().filter(one -> one.stuck() && one.kind().equals(kind)).toList();
    long names = stuck.stream().map(BacklogEntry::name).distinct().count();
    if (names > 0) {
      stuck(
          part,
          names == 1
              ? "Messages of a %s are waiting.".formatted(kind)
              : "Messages of %d %ss are waiting.".formatted(names, kind),
          "They are kept until the cause is mended. To give up on them, run: iotdb-mqtt backlog dead-letter --%s NAME"
              .formatted(kind),
          stuck.stream()
              .limit(MAX_NAMED)
              .map(one -> one.name() + ": " + one.cause() + " " + one.advice())
              .collect(Collectors.joining("\n")));
    }
  }

  private void explainStall() {
    if (!backlog.isEmpty()
        && backlog.stream().allMatch(one -> Set.of("route", "user").contains(one.kind()))) {
      // Each of those has a cause of its own.
      return;
    }
    for (Model model : Model.values()) {
      if (parts.writer(model).queuedMessages() > 0) {
        stuck(
            Monitor.nameOf(model),
            "The " + Monitor.nameOf(model) + " writer is waiting for IoTDB.",
            "After an outage it first writes its redo log again. If this lasts, see IoTDB's log.",
            null);
        return;
      }
    }
    if (parts.dispatcher().filter(found -> found.routes().isShut()).isPresent()) {
      stuck(
          "routes",
          "No route takes messages from the journal.",
          "Add a route from mqtt-server: in routes/. The messages wait until then.",
          null);
    } else {
      stuck(
          "routes",
          "Messages enter the routes and do not come out.",
          "Look in the log for a step that hangs or retries.",
          null);
    }
  }

  private void checkInput() {
    parts
        .journalShortage()
        .ifPresent(why -> stuck("journal", "No message is acknowledged.", why, null));
    if (parts.lacksListener()) {
      stuck(
          "clients",
          "The MQTT listener is closed.",
          "Unless the server is stopping, see its log and restart it.",
          null);
    }
  }

  private void checkRouteFiles() {
    parts
        .reloadError()
        .ifPresent(
            error ->
                warn(
                    "routes",
                    "A route file has an error.",
                    "The last good routes go on. Mend the file and save it.",
                    error));
  }

  private void checkDeadLetters() {
    DeadLetters.Stats letters = parts.deadLetterStats();
    if (letters.bytes() > letters.maxBytes() / 2) {
      warn(
          "letters",
          "The dead letters fill over half of dead_letters_max_size.",
          "Mend their cause and replay them, or purge them.",
          null);
    }
  }

  private void stuck(String part, String summary, String advice, @Nullable String detail) {
    found.add(new Problem(part, true, summary, advice, detail));
  }

  private void warn(String part, String summary, String advice, @Nullable String detail) {
    found.add(new Problem(part, false, summary, advice, detail));
  }
}
