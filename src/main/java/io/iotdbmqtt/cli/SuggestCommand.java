package io.iotdbmqtt.cli;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.suggest.Suggester;
import io.iotdbmqtt.suggest.Suggestion;
import io.iotdbmqtt.support.SetupException;
import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "suggest",
    description =
        "Prints a route file for a sample payload, with a comment on each guess. Needs no server"
            + " and writes nothing.")
final class SuggestCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec command;
  @Mixin private final HomeOptions options = new HomeOptions();

  @Option(names = "--topic", required = true, paramLabel = "T", description = "The topic.")
  private String topic = "";

  @Parameters(paramLabel = "FILE", description = "The payload; - is standard input.")
  private String file = "";

  @Override
  public Integer call() {
    Suggestion suggestion = Suggester.suggest(topic, readPayload());
    CommandLine line = Objects.requireNonNull(command).commandLine();
    line.getOut().print(suggestion.routeFile());
    line.getOut().flush();
    // Apart from the route file, so that the output can be saved as it is.
    line.getErr()
        .println(
            "Save this as routes/%s. The command try, with the same arguments, then shows its rows."
                .formatted(suggestion.fileName()));
    line.getErr().flush();
    return 0;
  }

  private byte[] readPayload() {
    long limit = options.read().settings().get(MqttSettings.MAX_MESSAGE_SIZE);
    try (InputStream in = file.equals("-") ? System.in : new FileInputStream(file)) {
      byte[] payload = new BufferedInputStream(in).readNBytes(Math.toIntExact(limit + 1));
      if (payload.length > limit) {
        throw new SetupException(
            "The payload is larger than mqtt_max_message_size (%s bytes).".formatted(limit));
      }
      return payload;
    } catch (IOException e) {
      throw new SetupException("Cannot read the payload: " + e.getMessage(), e);
    }
  }
}
