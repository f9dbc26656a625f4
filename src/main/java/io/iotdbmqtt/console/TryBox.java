package io.iotdbmqtt.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.console.watch.MonitoredParts;
import io.iotdbmqtt.console.watch.RowView;
import io.iotdbmqtt.console.web.Rejection;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.trial.Outcome;
import io.iotdbmqtt.trial.Trial;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** The page's "try" box. A trial has a Camel context of its own, so one runs at a time. */
final class TryBox {
  private static final int MAX_CELLS = 1000;

  private final MonitoredParts parts;
  private final Semaphore turn = new Semaphore(1);

  record Request(String topic, String payload) {
    Request {
      Objects.requireNonNull(topic, "topic is missing");
      Objects.requireNonNull(payload, "payload is missing");
    }
  }

  record Result(
      @Nullable String route,
      int rowCount,
      long skipped,
      List<RowView> rows,
      @Nullable String refusal,
      List<String> warnings,
      List<Outcome.Send> heldBack) {}

  TryBox(MonitoredParts parts) {
    this.parts = parts;
  }

  Result run(Request request) {
    HomeSettings home =
        parts
            .home()
            .orElseThrow(
                () ->
                    new SetupException(
                        "This host loads the routes itself, so they cannot be tried here."));
    if (!turn.tryAcquire()) {
      throw new Rejection(HttpResponseStatus.TOO_MANY_REQUESTS, "The last try is still running.");
    }
    try {
      Outcome outcome =
          new Trial(home, request.topic, request.payload.getBytes(UTF_8), Trial.DEFAULT_CLIENT_ID)
              .throughRoutes(parts.context);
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
