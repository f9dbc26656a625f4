package io.iotdbmqtt.console;

import io.iotdbmqtt.app.FirstSteps;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.broker.Activity;
import io.iotdbmqtt.console.api.Status;
import io.iotdbmqtt.console.watch.Causes;
import io.iotdbmqtt.console.watch.Monitor;
import io.iotdbmqtt.console.watch.MonitoredParts;
import io.iotdbmqtt.console.watch.Recent;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.routes.LoadedRoute;
import io.iotdbmqtt.server.MqttServerComponent;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/** All that the page shows, in one answer. */
final class Overview {
  private static final int MAX_CLIENTS = 100;
  private static final int MAX_BACKLOG_ENTRIES = 100;
  private static final int MAX_NAME = 200;

  private final MonitoredParts parts;
  private final Monitor monitor;
  private final Causes causes;

  /** Anyone on this machine sees the numbers. The details are null unless access is granted. */
  record View(
      Status status,
      List<Monitor.Sample> samples,
      @Nullable String firstStep,
      @Nullable Details details) {}

  record Details(
      List<Recent.Message> messages,
      Causes.Summary letters,
      List<BacklogEntry> backlog,
      int backlogEntries,
      List<Client> clients,
      List<Refusal> refusals,
      List<LoadedRoute> routes,
      @Nullable String reloadError,
      boolean canTry) {}

  record Client(
      String id,
      @Nullable String user,
      String address,
      String protocol,
      long millis,
      long messages) {
    static Client of(Activity.Client one) {
      return new Client(
          StringUtils.abbreviate(one.id(), MAX_NAME),
          one.user(),
          one.address(),
          one.protocol(),
          one.since().toEpochMilli(),
          one.messages());
    }
  }

  record Refusal(long millis, String address, String clientId, String user, String reason) {
    static Refusal of(Activity.Refused one) {
      return new Refusal(
          one.at().toEpochMilli(), one.address(), one.clientId(), one.user(), one.reason());
    }
  }

  Overview(MonitoredParts parts, Monitor monitor, DeadLetters deadLetters) {
    this.parts = parts;
    this.monitor = monitor;
    causes = new Causes(deadLetters);
  }

  View view(long samplesAfter, boolean granted) {
    Status status = monitor.status();
    return new View(
        granted ? status : status.withoutDetails(),
        monitor.samplesAfter(samplesAfter),
        status.journal().everReceived() == 0 ? firstStep() : null,
        granted ? details() : null);
  }

  /** None for a host, whose routes we do not know. */
  private @Nullable String firstStep() {
    return parts
        .home()
        .flatMap(home -> parts.mqtt())
        .flatMap(MqttServerComponent::address)
        .flatMap(mqtt -> FirstSteps.of(parts.settings, mqtt))
        .map(FirstSteps::publish)
        .orElse(null);
  }

  private Details details() {
    List<BacklogEntry> backlog = monitor.backlog();
    Optional<Activity> broker = parts.broker();
    return new Details(
        monitor.recent().newestFirst(),
        causes.summary(),
        backlog.stream().limit(MAX_BACKLOG_ENTRIES).toList(),
        backlog.size(),
        broker.stream()
            .flatMap(activity -> activity.clients(MAX_CLIENTS).stream())
            .map(Client::of)
            .sorted(Comparator.comparing(Client::id))
            .toList(),
        broker.stream()
            .flatMap(activity -> activity.recentRefusals().stream())
            .map(Refusal::of)
            .toList(),
        parts.routes(),
        parts.reloadError().orElse(null),
        parts.home().isPresent());
  }
}
