package io.iotdbmqtt.backup;

import io.iotdbmqtt.cli.Main;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Runs a command of the launcher in this JVM. */
public final class Commands {
  public record Result(int exitCode, String out, String err) {}

  private Commands() {}

  public static Result run(Path home, Object... words) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setOut(new PrintWriter(out, true))
            .setErr(new PrintWriter(err, true))
            .execute(
                Stream.concat(Stream.of(words), Stream.of("--home", home))
                    .map(String::valueOf)
                    .toArray(String[]::new));
    return new Result(exitCode, out.toString(), err.toString());
  }

  /** What a command prints that must succeed. */
  public static String succeed(Path home, Object... words) {
    Result result = run(home, words);
    if (result.exitCode != 0) {
      throw new AssertionError(result);
    }
    return result.out;
  }

  /** The error of a command that must fail. */
  public static String fail(Path home, Object... words) {
    Result result = run(home, words);
    if (result.exitCode != 1) {
      throw new AssertionError(result);
    }
    return result.err;
  }
}
