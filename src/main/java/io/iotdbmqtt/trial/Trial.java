package io.iotdbmqtt.trial;

import com.google.common.base.Utf8;
import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.beans.Formatters;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.routes.HomeRoutes;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Tries one message against a home. It needs no server, and may run beside or inside one. What is
 * wrong with the home or the topic throws a {@link SetupException}.
 */
@API(status = API.Status.INTERNAL)
public final class Trial {
  public static final String DEFAULT_CLIENT_ID = "try";

  private final HomeSettings home;
  private final Settings settings;
  private final Publication message;

  /** The message comes from {@code iotdb_user}, just now. */
  public Trial(HomeSettings home, String topic, byte[] payload, String clientId) {
    if (!Topics.isName(topic)) {
      throw new SetupException(
          "'" + Text.printable(topic) + "' is no topic: one is not empty, and holds no + or #.");
    }
    this.home = home;
    settings = home.settings();
    String user = settings.get(IoTDBSettings.USER);
    long now = Publication.nanos(Instant.now());
    message =
        new Publication(
            topic, payload, 1, false, clientId, user, now, false, 0, PublishProperties.NONE);
  }

  /**
   * Without Camel.
   *
   * @param spec a formatter's name, maybe with options, as in {@code json?timeUnit=s}
   */
  public Outcome withFormatter(String spec) {
    try (Formatters formatters = new Formatters(settings)) {
      Format format = formatters.get(spec, "--formatter");
      if (isTooLarge()) {
        return tooLarge();
      }
      Origin origin =
          new Origin(message.topic(), message.clientId(), message.user(), message.receivedAt());
      RowCollector rows =
          RowCollector.read(
              format, new Payload(message.payload(), origin, formatters.options(spec)));
      List<String> warnings =
          Outcome.texts(rows.warnings(PayloadWarning.ofEpochSeconds(spec.strip())), rows.rows());
      return new Outcome(null, rows.rows(), rows.refusal(), List.of(), warnings, rows.skipped());
    }
  }

  /**
   * Through the route files as they are on disk, in a Camel context of its own.
   *
   * @param live the context of the server that asks, whose Sparkplug births are then known
   */
  public Outcome throughRoutes(@Nullable CamelContext live) throws Exception {
    return run(HomeRoutes::loadOnce, live);
  }

  /** As {@link #throughRoutes}, but with the default routes and one file that is not saved yet. */
  public Outcome throughRouteFile(String fileName, String yaml, @Nullable CamelContext live)
      throws Exception {
    return run(context -> HomeRoutes.loadOnly(context, fileName, yaml), live);
  }

  private Outcome run(Consumer<CamelContext> routeLoader, @Nullable CamelContext live)
      throws Exception {
    return isTooLarge()
        ? tooLarge()
        : new DryRunContext(home, settings, message, live).run(routeLoader);
  }

  private boolean isTooLarge() {
    return message.payload().length + Utf8.encodedLength(message.topic())
        > settings.get(MqttSettings.MAX_MESSAGE_SIZE);
  }

  private Outcome tooLarge() {
    String reason =
        "The message is larger than mqtt_max_message_size (%s bytes)"
            .formatted(settings.get(MqttSettings.MAX_MESSAGE_SIZE));
    return new Outcome(null, List.of(), reason, List.of());
  }
}
