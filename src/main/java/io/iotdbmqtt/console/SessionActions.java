package io.iotdbmqtt.console;

import io.iotdbmqtt.broker.SessionAdmin;
import io.iotdbmqtt.broker.session.SessionInfo;
import io.iotdbmqtt.console.watch.MonitoredParts;
import io.iotdbmqtt.server.MqttServerComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lists and removes MQTT sessions for the API. A server with no broker has none. */
final class SessionActions {
  private static final Logger LOG = LoggerFactory.getLogger(SessionActions.class);
  private static final int MAX_SHOWN = 100;

  private final MonitoredParts parts;

  /** The page asks for the sessions whose client id holds the text. */
  record Search(String text) {
    Search {
      Objects.requireNonNull(text, "text is missing");
    }
  }

  /** Those with the largest queues, of the {@code total} that match. */
  record Found(int total, List<SessionInfo> sessions) {}

  SessionActions(MonitoredParts parts) {
    this.parts = parts;
  }

  Found search(Search search) {
    List<SessionInfo> matches =
        parts.sessions().stream().filter(one -> one.clientId().contains(search.text)).toList();
    return new Found(matches.size(), matches.stream().limit(MAX_SHOWN).toList());
  }

  SessionAdmin.Removal remove(SessionAdmin.Removal request) {
    if (request.clientIds() == null || request.clientIds().contains(null)) {
      throw new IllegalArgumentException("clientIds must be a list of texts");
    }
    List<String> removed = new ArrayList<>();
    for (String clientId : request.clientIds()) {
      if (admin().map(admin -> admin.remove(clientId)).orElse(false)) {
        removed.add(clientId);
      }
    }
    LOG.info("Removed sessions: {}.", removed.size());
    return new SessionAdmin.Removal(removed);
  }

  private Optional<SessionAdmin> admin() {
    return parts.mqtt().flatMap(MqttServerComponent::sessions);
  }
}
