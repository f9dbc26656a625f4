package io.iotdbmqtt.cli;

import io.iotdbmqtt.broker.SessionAdmin;
import io.iotdbmqtt.broker.session.SessionInfo;
import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "sessions",
    description = "Lists or removes MQTT sessions. The server may be stopped.",
    subcommands = {SessionsCommand.Listing.class, SessionsCommand.Remove.class})
final class SessionsCommand {
  @Mixin private final HomeOptions options = new HomeOptions();

  private abstract static class Action implements Callable<Integer>, HomeCommand {
    @Mixin private final HomeOptions options = new HomeOptions();
    @Spec private @Nullable CommandSpec spec;

    @Override
    public Integer call() throws Exception {
      return HomeAccess.run(options.read().settings(), this);
    }

    static SessionAdmin sessionsOf(StoppedHome home) {
      return SessionAdmin.ofStoppedHome(home.store(), home.journal(), home.settings());
    }

    PrintWriter out() {
      return Objects.requireNonNull(spec).commandLine().getOut();
    }
  }

  @Command(name = "list", description = "Prints the sessions, the largest queue first.")
  static final class Listing extends Action {
    @Option(names = "--json", description = "One object a line.")
    private boolean json;

    @Override
    public int running(ApiClient server) {
      return print(server.post("sessions/list", Map.of(), SessionAdmin.Listing.class).sessions());
    }

    @Override
    public int stopped(StoppedHome home) {
      return print(sessionsOf(home).list());
    }

    @Override
    public int neverRun(Path home) {
      return print(List.of());
    }

    private int print(List<SessionInfo> sessions) {
      if (json) {
        sessions.forEach(session -> out().println(ApiJson.write(session)));
      } else if (sessions.isEmpty()) {
        out().println("No sessions.");
      } else {
        TextTable table =
            new TextTable(
                List.of(
                    "client id",
                    "user",
                    "state",
                    "expires",
                    "subscriptions",
                    "queued",
                    "bytes",
                    "dropped"));
        sessions.forEach(session -> table.add(cells(session)));
        table.print(out());
      }
      out().flush();
      return 0;
    }

    private static List<Object> cells(SessionInfo session) {
      String away =
          session.disconnectedAt() == null ? "away" : "away since " + session.disconnectedAt();
      return List.of(
          session.clientId(),
          Objects.requireNonNullElse(session.user(), ""),
          session.connected() ? "connected" : away,
          Objects.requireNonNullElse(
              session.expiresAt(), session.disconnectedAt() == null ? "" : "never"),
          session.subscriptions(),
          session.queuedMessages(),
          session.queuedBytes(),
          session.droppedMessages());
    }
  }

  @Command(
      name = "remove",
      description =
          "Ends sessions, with their subscriptions and queues. A connected client is disconnected.")
  static final class Remove extends Action {
    @Parameters(
        paramLabel = "CLIENT_ID",
        arity = "1..*",
        description = "As sessions list shows it.")
    private List<String> clientIds = new ArrayList<>();

    @Override
    public int running(ApiClient server) {
      SessionAdmin.Removal request = new SessionAdmin.Removal(clientIds);
      return conclude(
          server.post("sessions/remove", request, SessionAdmin.Removal.class).clientIds());
    }

    @Override
    public int stopped(StoppedHome home) {
      return conclude(clientIds.stream().filter(sessionsOf(home)::remove).toList());
    }

    @Override
    public int neverRun(Path home) {
      return conclude(List.of());
    }

    private int conclude(List<String> removed) {
      out()
          .println(
              "Removed " + removed.size() + (removed.size() == 1 ? " session." : " sessions."));
      out().flush();
      Set<String> missing = new LinkedHashSet<>(clientIds);
      removed.forEach(missing::remove);
      if (!missing.isEmpty()) {
        throw new SetupException(
            "No session has the client id '%s'. See: iotdb-mqtt sessions list"
                .formatted(Text.printable(String.join("', '", missing))));
      }
      return 0;
    }
  }
}
