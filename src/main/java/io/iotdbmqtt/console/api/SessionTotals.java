package io.iotdbmqtt.console.api;

import io.iotdbmqtt.broker.session.SessionInfo;
import java.util.List;
import org.apiguardian.api.API;

/** The MQTT sessions in numbers. A session is away while it is kept for a client that has left. */
@API(status = API.Status.INTERNAL)
public record SessionTotals(long connected, long away, long queuedMessages) {
  public static SessionTotals of(List<SessionInfo> sessions) {
    long connected = sessions.stream().filter(SessionInfo::connected).count();
    return new SessionTotals(
        connected,
        sessions.size() - connected,
        sessions.stream().mapToLong(SessionInfo::queuedMessages).sum());
  }
}
