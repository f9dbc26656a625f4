package io.iotdbmqtt.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.console.api.Status;
import io.iotdbmqtt.console.watch.Monitor;
import io.iotdbmqtt.console.watch.MonitoredParts;
import io.iotdbmqtt.console.watch.RowView;
import io.iotdbmqtt.console.web.Rejection;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.RowsLetter;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.suggest.Suggester;
import io.iotdbmqtt.suggest.Suggestion;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.trial.Outcome;
import io.iotdbmqtt.trial.Trial;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * The page's "Try a payload" and "Suggest a route". A trial has a Camel context of its own, so one
 * runs at a time.
 */
final class TrialActions {
  private static final int MAX_CELLS = 1000;

  private final MonitoredParts parts;
  private final Monitor monitor;
  private final DeadLetters deadLetters;
  private final Semaphore turn = new Semaphore(1);

  record Payload(String topic, String payload) {
    Payload {
      Objects.requireNonNull(topic, "topic is missing");
      Objects.requireNonNull(payload, "payload is missing");
    }
  }

  record LetterId(long id) {}

  record Result(
      @Nullable String route,
      int rowCount,
      long skipped,
      List<RowView> rows,
      @Nullable String refusal,
      List<String> warnings,
      List<Outcome.Send> heldBack) {}

  /** The clashes say what in the home stands in the way of saving the file as it is. */
  record Suggested(String fileName, String routeFile, List<String> clashes, Result result) {}

  TrialActions(MonitoredParts parts, Monitor monitor, DeadLetters deadLetters) {
    this.parts = parts;
    this.monitor = monitor;
    this.deadLetters = deadLetters;
  }

  Result tryPayload(Payload request) {
    HomeSettings home = home();
    byte[] payload = request.payload.getBytes(UTF_8);
    return run(
        () ->
            new Trial(home, request.topic, payload, Trial.DEFAULT_CLIENT_ID)
                .throughRoutes(parts.context));
  }

  Suggested suggest(LetterId letter) {
    HomeSettings home = home();
    Publication message = messageOf(letter.id);
    Suggestion file = Suggester.suggest(message.topic(), message.payload());
    Result result =
        run(
            () ->
                new Trial(home, message.topic(), message.payload(), message.clientId())
                    .throughRouteFile(file.fileName(), file.routeFile(), parts.context));
    return new Suggested(file.fileName(), file.routeFile(), clashes(file, message.topic()), result);
  }

  private Publication messageOf(long letterId) {
    Publication message =
        deadLetters.page(new Selection(Set.of(letterId), null), 0).stream()
            .findFirst()
            .orElseThrow(
                () -> new SetupException("That dead letter has been replayed, purged or dropped."))
            .message();
    if (RowsLetter.is(message)) {
      throw new SetupException("That dead letter holds rows, which need no route. Replay it.");
    }
    return message;
  }

  /** The trial has only the default routes beside the file, and so does not meet these. */
  private List<String> clashes(Suggestion file, String topic) {
    List<String> clashes = new ArrayList<>();
    if (Files.exists(Path.of(parts.settings.get(StoreSettings.HOME), "routes", file.fileName()))) {
      clashes.add(
          "routes/%s exists already. Check what it holds before you replace it."
              .formatted(file.fileName()));
    }
    for (Status.Route route : monitor.status().routes()) {
      if (!route.filter().equals("#") && Topics.matches(route.filter(), topic)) {
        clashes.add(
            ("The route %s also matches this topic, with the filter %s. The more specific filter"
                    + " gets the message, and two routes cannot have the same one.")
                .formatted(route.id(), route.filter()));
      }
    }
    return clashes;
  }

  private HomeSettings home() {
    return parts
        .home()
        .orElseThrow(
            () ->
                new SetupException(
                    "This host loads the routes itself, so they cannot be tried here."));
  }

  private Result run(Callable<Outcome> trial) {
    if (!turn.tryAcquire()) {
      throw new Rejection(HttpResponseStatus.TOO_MANY_REQUESTS, "The last try is still running.");
    }
    try {
      Outcome outcome = trial.call();
      return new Result(
          outcome.route(),
          outcome.rows().size(),
          outcome.skipped(),
          RowView.of(outcome.rows(), parts.precision(), MAX_CELLS),
          outcome.refusal(),
          outcome.warnings(),
          outcome.heldBack());
    } catch (Exception e) {
      throw new Rejection(HttpResponseStatus.BAD_REQUEST, Text.cause(e));
    } finally {
      turn.release();
    }
  }
}
