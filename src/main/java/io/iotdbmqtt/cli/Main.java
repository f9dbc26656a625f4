package io.iotdbmqtt.cli;

import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import org.apiguardian.api.API;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code ./iotdb-mqtt}. A failure is one line; IOTDB_MQTT_DEBUG=1 adds its stack trace. */
@Command(
    name = "iotdb-mqtt",
    description = "An MQTT server for Apache IoTDB that loses no acknowledged message.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      RunCommand.class,
      QueryCommand.class,
      TryCommand.class,
      SuggestCommand.class,
      CheckCommand.class,
      StatusCommand.class,
      DeadLettersCommand.class,
      BacklogCommand.class,
      SessionsCommand.class,
      BackupCommand.class,
      RestoreCommand.class
    })
@API(status = API.Status.INTERNAL)
public final class Main {
  private static final int MAX_MESSAGE = 2000;

  @Mixin private final HomeOptions home = new HomeOptions();

  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  public static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setOut(new PrintWriter(new OutputStreamWriter(System.out, StandardCharsets.UTF_8), true))
        .setErr(new PrintWriter(new OutputStreamWriter(System.err, StandardCharsets.UTF_8), true))
        .setExpandAtFiles(false)
        .setParameterExceptionHandler(Main::misused)
        .setExecutionExceptionHandler(Main::failed);
  }

  private static int misused(CommandLine.ParameterException problem, String[] args) {
    CommandLine command = problem.getCommandLine();
    if (args.length == 0) {
      command.usage(command.getErr());
    } else {
      String name = command.getCommandSpec().qualifiedName();
      command
          .getErr()
          .println("iotdb-mqtt: " + problem.getMessage() + ". See: " + name + " --help");
    }
    return CommandLine.ExitCode.USAGE;
  }

  private static int failed(
      Exception failure, CommandLine command, CommandLine.ParseResult parsed) {
    command.getErr().println("iotdb-mqtt: " + Text.printable(Text.cause(failure), MAX_MESSAGE));
    if (System.getenv("IOTDB_MQTT_DEBUG") != null) {
      failure.printStackTrace(command.getErr());
    }
    return CommandLine.ExitCode.SOFTWARE;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() throws IOException {
      try (InputStream in = Main.class.getResourceAsStream("version.txt")) {
        byte[] version = Objects.requireNonNull(in).readAllBytes();
        return new String[] {"iotdb-mqtt " + new String(version, StandardCharsets.UTF_8).strip()};
      }
    }
  }
}
