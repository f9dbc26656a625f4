package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.Delivery;
import org.apache.camel.Exchange;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Sees each message that has been through the routes. It runs on the hot path, on any thread.
 *
 * @deprecated It needs a copy of each exchange. Use {@link CompletionListener}.
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
@FunctionalInterface
public interface Observer {
  /** The exchange is null if no route matched, and must not be kept. */
  void ended(Backlog.Item item, Delivery delivery, @Nullable Exchange exchange);
}
