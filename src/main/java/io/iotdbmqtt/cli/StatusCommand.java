package io.iotdbmqtt.cli;

import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.console.api.SessionTotals;
import io.iotdbmqtt.console.api.Status;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "status",
    description = {
      "Prints clients, rates, backlog, dead letters and IoTDB's state.",
      "The exit code is 3 if the server is not running."
    })
final class StatusCommand implements Callable<Integer>, HomeCommand {
  /** As from an init script or systemctl. */
  private static final int NOT_RUNNING = 3;

  private static final int MAX_LINE = 2000;
  private static final int MAX_QUEUES = 5;
  private static final int MAX_DETAIL_LINES = 10;

  @Mixin private final HomeOptions options = new HomeOptions();
  @Spec private @Nullable CommandSpec spec;

  @Override
  public Integer call() throws Exception {
    return HomeAccess.run(options.read().settings(), this);
  }

  @Override
  public int running(ApiClient server) {
    Status status = server.status();
    Status.Clients clients = status.clients();
    Status.Journal journal = status.journal();
    line(
        "Server",
        "running for %s, %s",
        Durations.ofSeconds(status.uptimeSeconds()),
        status.ready() ? "ready" : "not ready");
    line("MQTT", "%s", Objects.requireNonNullElse(clients.address(), "not listening"));
    if (clients.certificateExpiry() != null) {
      line("Certificate", "valid until %s", clients.certificateExpiry());
    }
    line("Clients", "%d connected, %d refused", clients.connected(), clients.refused());
    ifAnswered(() -> sessions(server.sessionTotals()));
    line("Received", "%.1f messages/s, %d since the start", journal.rate(), journal.received());
    line(
        "Written",
        "%.1f rows/s, %d since the start",
        status.writers().stream().mapToDouble(Status.Writer::rate).sum(),
        status.writers().stream().mapToLong(Status.Writer::rows).sum());
    String oldest = Durations.ofMillis(journal.oldestMillis());
    line(
        "Backlog",
        "%s%s",
        messages(journal.backlog()),
        journal.backlog() == 0 ? "" : ", the oldest for " + oldest);
    ifAnswered(() -> waiting(server.backlog()));
    deadLetters(status.deadLetters().count(), status.deadLetters().dropped());
    for (Status.Route route : status.routes()) {
      if (route.dropped() > 0) {
        line(
            "Dropped",
            "%s by the error handler of route %s",
            messages(route.dropped()),
            route.id());
      }
    }
    line("IoTDB", "%s %s", status.iotdb().up() ? "up" : "down", status.iotdb().node());
    line("Console", "%s", server.address().link());
    for (Status.Problem problem : status.problems()) {
      out().println();
      line(problem.stuck() ? "Stuck" : "Warning", "%s %s", problem.summary(), problem.advice());
      if (problem.detail() != null) {
        problem.detail().lines().limit(MAX_DETAIL_LINES).forEach(text -> line("", "%s", text));
      }
    }
    return 0;
  }

  @Override
  public int stopped(StoppedHome home) {
    line("Server", "not running");
    line("Backlog", "%s", messages(Backlog.sizeAtRest(home.store(), home.journal())));
    DeadLetters letters = home.deadLetters();
    waiting(BacklogAdmin.atRest(home.store(), home.journal(), letters).list());
    deadLetters(letters.stats().count(), letters.stats().dropped());
    return NOT_RUNNING;
  }

  @Override
  public int neverRun(Path home) {
    line("Server", "not running, and %s holds no data yet", home);
    return NOT_RUNNING;
  }

  /** A server with a failing disk, or of an older release, must still get its problems shown. */
  private void ifAnswered(Runnable lines) {
    try {
      lines.run();
    } catch (SetupException refusal) {
      line("", "The server gave no details: %s", Text.cause(refusal));
    }
  }

  private void sessions(SessionTotals sessions) {
    if (sessions.away() > 0 || sessions.queuedMessages() > 0) {
      line("Sessions", "%d away, %s queued", sessions.away(), messages(sessions.queuedMessages()));
    }
  }

  /** What waits for a route, a user or a client of its own. The rest is in the journal. */
  private void waiting(List<BacklogEntry> backlog) {
    List<BacklogEntry> queues =
        backlog.stream().filter(one -> !one.kind().equals("journal")).toList();
    for (BacklogEntry queue : queues.subList(0, Math.min(queues.size(), MAX_QUEUES))) {
      line(
          "",
          "%d of %s %s, for %s",
          queue.count(),
          queue.kind(),
          queue.name(),
          Durations.ofMillis(queue.ageMillis()));
    }
    if (!queues.isEmpty()) {
      String more = queues.size() > MAX_QUEUES ? (queues.size() - MAX_QUEUES) + " more, and " : "";
      line("", "For %sthe causes, see: iotdb-mqtt backlog list", more);
    }
  }

  private void deadLetters(long count, long dropped) {
    line("Dead letters", "%d%s", count, dropped == 0 ? "" : ", and " + dropped + " dropped");
  }

  private void line(String label, String format, Object... values) {
    String text = Text.printable(String.format(Locale.ROOT, format, values), MAX_LINE);
    out().println(String.format("%-13s %s", label, text).stripTrailing());
  }

  private PrintWriter out() {
    return Objects.requireNonNull(spec).commandLine().getOut();
  }

  private static String messages(long count) {
    return count + (count == 1 ? " message" : " messages");
  }
}
