package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.memory.HeapShares;
import io.iotdbmqtt.broker.session.BrokerState;
import io.iotdbmqtt.broker.session.SessionInfo;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.TimeUnit;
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

  /** The sessions of a home whose server is stopped. None expires, and no will is published. */
  static SessionAdmin ofStoppedHome(Store store, Journal journal, Settings settings) {
    ReceiveClock clock = new ReceiveClock(Clock.systemUTC(), () -> TimeUnit.MILLISECONDS);
    HeapShares heap = new HeapShares(Runtime.getRuntime().maxMemory());
    return new LocalSessionAdmin(
        new BrokerState(store, journal, clock, settings, heap).sessions(), journal);
  }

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
