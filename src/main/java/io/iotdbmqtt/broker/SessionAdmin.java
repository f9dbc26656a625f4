package io.iotdbmqtt.broker;

import java.util.List;
import org.apiguardian.api.API;

/** Lists and removes MQTT sessions, for {@code iotdb-mqtt sessions} and the console. */
@API(status = API.Status.INTERNAL)
public interface SessionAdmin {
  /** The answer of the HTTP API's {@code sessions/list}. */
  @API(status = API.Status.INTERNAL)
  record Listing(List<SessionInfo> sessions) {}

  /**
   * The request of {@code sessions/remove}, and its answer, which has the ids that had a session.
   */
  @API(status = API.Status.INTERNAL)
  record Removal(List<String> clientIds) {}

  /** All sessions, the largest queue first. */
  List<SessionInfo> list();

  /**
   * Ends the session, with its subscriptions and its queue, and disconnects its client. It blocks
   * until that is on disk.
   *
   * @return false if the client id has no session
   */
  boolean remove(String clientId);
}
