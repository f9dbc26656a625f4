package io.iotdbmqtt.cli;

import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.api.Excerpt;
import io.iotdbmqtt.console.api.Letter;
import io.iotdbmqtt.console.api.Letters;
import io.iotdbmqtt.message.RowsLetter;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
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
    name = "dead-letters",
    description = "Lists, replays or purges what could not be stored. The server may be stopped.",
    subcommands = {
      DeadLettersCommand.Listing.class,
      DeadLettersCommand.Replay.class,
      DeadLettersCommand.Purge.class
    })
final class DeadLettersCommand {
  @Mixin private final HomeOptions options = new HomeOptions();

  /** Works on all letters, or on those that the arguments select. */
  private abstract static class Action implements Callable<Integer>, HomeCommand {
    @Mixin private final HomeOptions options = new HomeOptions();
    @Spec private @Nullable CommandSpec spec;

    @Parameters(paramLabel = "ID", description = "Only these letters. Default: all.")
    private @Nullable List<Long> ids;

    @Option(
        names = "--topic",
        paramLabel = "TOPIC",
        description = "Only the letters of this topic, or of a filter with + and #.")
    private @Nullable String topic;

    /** Returns how many letters it has worked on. */
    abstract long apply(Letters letters, Letters.Query query, boolean running);

    @Override
    public Integer call() throws Exception {
      query();
      return HomeAccess.run(options.read().settings(), this);
    }

    @Override
    public int running(ApiClient server) {
      return conclude(apply(server, query(), true));
    }

    @Override
    public int stopped(StoppedHome home) {
      return conclude(apply(Letters.of(home.deadLetters()), query(), false));
    }

    @Override
    public int neverRun(Path home) {
      err().println("No dead letters: " + Text.printable(home.toString()) + " holds no data yet.");
      return conclude(0);
    }

    private Letters.Query query() {
      return new Letters.Query(ids, topic, 0);
    }

    private int conclude(long count) {
      int named = ids == null ? 0 : Set.copyOf(ids).size();
      if (count < named) {
        throw new SetupException(
            "Found %s of the %s dead letters named. See: iotdb-mqtt dead-letters list"
                .formatted(count, named));
      }
      return 0;
    }

    PrintWriter out() {
      return Objects.requireNonNull(spec).commandLine().getOut();
    }

    PrintWriter err() {
      return Objects.requireNonNull(spec).commandLine().getErr();
    }
  }

  @Command(name = "list", description = "Prints the dead letters, oldest first.")
  static final class Listing extends Action {
    private static final int MAX_REASON = 4000;
    private static final int MAX_PAYLOAD = 300;

    @Option(names = "--json", description = "One object a line, with the whole payload.")
    private boolean json;

    @Override
    long apply(Letters letters, Letters.Query query, boolean running) {
      Letters.Page page = letters.list(query);
      long newestId = page.newestId();
      long count = 0;
      // The error is that of a closed pipe, as after "| head".
      while (!page.letters().isEmpty() && !out().checkError()) {
        long lastId = 0;
        for (Letter letter : page.letters()) {
          out().print(json ? ApiJson.write(letter) + "\n" : describe(letter));
          lastId = letter.id();
          count++;
        }
        if (lastId >= newestId) {
          break;
        }
        page = letters.list(query.after(lastId));
      }
      if (!json) {
        out().println(count == 0 ? "No dead letters." : counted(count) + ".");
      }
      out().flush();
      return count;
    }

    private static String describe(Letter letter) {
      byte[] payload = Base64.getDecoder().decode(letter.payloadBase64());
      return "%s  %s  %s  %s\n    reason:  %s\n    payload: %s\n\n"
          .formatted(
              letter.id(),
              letter.receivedAt(),
              Text.printable(letter.topic()),
              origin(letter),
              Text.printable(letter.reason(), MAX_REASON),
              Text.printable(Excerpt.of(payload).text(), MAX_PAYLOAD));
    }

    private static String origin(Letter letter) {
      if (!letter.clientId().isEmpty()) {
        return "from " + Text.printable(letter.clientId());
      }
      return letter.topic().startsWith(RowsLetter.TOPIC_PREFIX)
          ? "(rows; a replay writes them with no route)"
          : "(no client)";
    }
  }

  @Command(
      name = "replay",
      description = "Sends dead letters through today's routes. One that fails is a new letter.")
  static final class Replay extends Action {
    @Override
    long apply(Letters letters, Letters.Query query, boolean running) {
      long count = letters.replay(query).count();
      String later = running || count == 0 ? "" : " They go on at the next start.";
      out().println("Replayed " + counted(count) + "." + later);
      return count;
    }
  }

  @Command(name = "purge", description = "Deletes dead letters for good.")
  static final class Purge extends Action {
    @Override
    long apply(Letters letters, Letters.Query query, boolean running) {
      long count = letters.purge(query).count();
      out().println("Purged " + counted(count) + ".");
      return count;
    }
  }

  private static String counted(long count) {
    return count + (count == 1 ? " dead letter" : " dead letters");
  }
}
