package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.Delivery;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Sees each message that has been written or refused. It runs on the hot path, on any thread. */
@API(status = API.Status.INTERNAL)
@FunctionalInterface
public interface CompletionListener {
  /**
   * Must not block.
   *
   * @param routeId null if no route matched
   * @param body the exchange's last body
   */
  void completed(
      Backlog.Item item, Delivery delivery, @Nullable String routeId, @Nullable Object body);
}
