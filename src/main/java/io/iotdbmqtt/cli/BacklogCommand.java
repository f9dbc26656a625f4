package io.iotdbmqtt.cli;

import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.api.BacklogApi;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "backlog",
    description = "Lists the messages that wait, or gives up on some. The server may be stopped.",
    subcommands = {BacklogCommand.Listing.class, BacklogCommand.GiveUp.class})
final class BacklogCommand {
  @Mixin private final HomeOptions options = new HomeOptions();

  private abstract static class Action implements Callable<Integer>, HomeCommand {
    @Mixin private final HomeOptions options = new HomeOptions();
    @Spec private @Nullable CommandSpec spec;

    @Override
    public Integer call() throws Exception {
      return HomeAccess.run(options.read().settings(), this);
    }

    static BacklogAdmin backlogOf(StoppedHome home) {
      return BacklogAdmin.atRest(home.store(), home.journal(), home.deadLetters());
    }

    PrintWriter out() {
      return Objects.requireNonNull(spec).commandLine().getOut();
    }
  }

  @Command(name = "list", description = "Prints what waits and why, the oldest first.")
  static final class Listing extends Action {
    private static final int MAX_TEXT = 2000;

    @Option(names = "--json", description = "One object a line.")
    private boolean json;

    @Override
    public int running(ApiClient server) {
      return print(server.backlog());
    }

    @Override
    public int stopped(StoppedHome home) {
      return print(backlogOf(home).list());
    }

    @Override
    public int neverRun(Path home) {
      return print(List.of());
    }

    private int print(List<BacklogEntry> entries) {
      entries.forEach(entry -> out().println(json ? ApiJson.write(entry) : describe(entry)));
      if (entries.isEmpty() && !json) {
        out().println("No message waits.");
      }
      return 0;
    }

    private static String describe(BacklogEntry entry) {
      return "%s: %s, the oldest for %s%s\n    cause:  %s\n    advice: %s\n"
          .formatted(
              (entry.kind() + " " + Text.printable(entry.name())).strip(),
              entry.count() + (entry.count() == 1 ? " message" : " messages"),
              Durations.ofMillis(entry.ageMillis()),
              entry.stuck() ? ", stuck" : "",
              Text.printable(entry.cause(), MAX_TEXT),
              Text.printable(entry.advice(), MAX_TEXT));
    }
  }

  @Command(
      name = "dead-letter",
      description = "Makes dead letters of the messages that wait for a route or a user.")
  static final class GiveUp extends Action {
    @ArgGroup(multiplicity = "1")
    private Target target = new Target();

    private static final class Target {
      @Option(names = "--route", paramLabel = "ROUTE", description = "A route's id.")
      @Nullable String route;

      @Option(names = "--user", paramLabel = "USER", description = "An IoTDB user.")
      @Nullable String user;
    }

    @Override
    public int running(ApiClient server) {
      return conclude(server.post("backlog/dead-letter", request(), BacklogApi.GivenUp.class));
    }

    @Override
    public int stopped(StoppedHome home) {
      int exitCode = conclude(request().applyTo(backlogOf(home), home.deadLetters()));
      if (home.deadLetters().stats().bytes()
          > home.settings().get(StoreSettings.DEAD_LETTERS_MAX_SIZE)) {
        out()
            .println(
                "The dead letters are now larger than dead_letters_max_size. Raise it, or purge some, before the next start.");
      }
      return exitCode;
    }

    @Override
    public int neverRun(Path home) {
      return conclude(new BacklogApi.GivenUp(0, 0));
    }

    private BacklogApi.GiveUp request() {
      return new BacklogApi.GiveUp(target.route, target.user);
    }

    private int conclude(BacklogApi.GivenUp result) {
      long count = result.count();
      if (count == 0) {
        String name = target.route == null ? "user " + target.user : "route " + target.route;
        throw new SetupException(
            "No message waits for " + Text.printable(name) + ". See: iotdb-mqtt backlog list");
      }
      out().println("Made " + count + (count == 1 ? " dead letter." : " dead letters."));
      if (result.dropped() > 0) {
        out()
            .println(
                "They reached dead_letters_max_size. Dropped to make room: "
                    + result.dropped()
                    + ".");
      }
      return 0;
    }
  }
}
