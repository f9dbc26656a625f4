package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.session.SessionInfo;
import io.iotdbmqtt.broker.session.SessionRegistry;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.support.SetupException;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;

/** Lists and removes the sessions that this process has loaded. */
record LocalSessionAdmin(SessionRegistry sessions, Journal journal) implements SessionAdmin {
  private static final int DISK_SECONDS = 30;

  @Override
  public List<SessionInfo> list() {
    return sessions.list();
  }

  @Override
  public boolean remove(String clientId) {
    if (!sessions.remove(clientId)) {
      return false;
    }
    try {
      journal.sync().orTimeout(DISK_SECONDS, TimeUnit.SECONDS).join();
      return true;
    } catch (CompletionException e) {
      throw new SetupException(
          "The session's removal is not on disk: the disk fails, or the server is stopping.", e);
    }
  }
}
