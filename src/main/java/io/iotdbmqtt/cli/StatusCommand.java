package io.iotdbmqtt.cli;

import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.console.api.Status;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.support.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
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
        duration(status.uptimeSeconds()),
        status.ready() ? "ready" : "not ready");
    line("MQTT", "%s", Objects.requireNonNullElse(clients.address(), "not listening"));
    line("Clients", "%d connected, %d refused", clients.connected(), clients.refused());
    line("Received", "%.1f messages/s, %d since the start", journal.rate(), journal.received());
    line(
        "Written",
        "%.1f rows/s, %d since the start",
        status.writers().stream().mapToDouble(Status.Writer::rate).sum(),
        status.writers().stream().mapToLong(Status.Writer::rows).sum());
    String oldest = duration(TimeUnit.MILLISECONDS.toSeconds(journal.oldestMillis()));
    line(
        "Backlog",
        "%s%s",
        messages(journal.backlog()),
        journal.backlog() == 0 ? "" : ", the oldest for " + oldest);
    deadLetters(status.deadLetters().count(), status.deadLetters().dropped());
    line("IoTDB", "%s %s", status.iotdb().up() ? "up" : "down", status.iotdb().node());
    line("Console", "%s", server.address().link());
    for (Status.Problem problem : status.problems()) {
      out().println();
      line(problem.stuck() ? "Stuck" : "Warning", "%s %s", problem.summary(), problem.advice());
      if (problem.detail() != null) {
        line("", "%s", problem.detail());
      }
    }
    return 0;
  }

  @Override
  public int stopped(StoppedHome home) {
    line("Server", "not running");
    line("Backlog", "%s", messages(Backlog.sizeAtRest(home.store(), home.journal())));
    DeadLetters letters = home.deadLetters();
    deadLetters(letters.stats().count(), letters.stats().dropped());
    return NOT_RUNNING;
  }

  @Override
  public int neverRun(Path home) {
    line("Server", "not running, and %s holds no data yet", home);
    return NOT_RUNNING;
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

  private static String duration(long seconds) {
    if (seconds < 120) {
      return seconds + " s";
    }
    long minutes = seconds / 60;
    if (minutes < 120) {
      return minutes + " min";
    }
    long hours = minutes / 60;
    return hours < 48 ? hours + " h" : hours / 24 + " days";
  }
}
