package io.iotdbmqtt.broker.session;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One MQTT session, as an operator sees it.
 *
 * @param user null if its rows are written as {@code iotdb_user}
 * @param disconnectedAt an ISO 8601 instant; null while it is connected, or if that is not known
 * @param expiresAt likewise; null while it is connected, or if it never expires
 * @param queuedBytes the memory of its queue, counting in full what it shares with other queues
 * @param droppedMessages how many it has missed since the server's start, because of a full queue
 */
@API(status = API.Status.INTERNAL)
public record SessionInfo(
    String clientId,
    @Nullable String user,
    boolean connected,
    @Nullable String disconnectedAt,
    @Nullable String expiresAt,
    int subscriptions,
    int queuedMessages,
    long queuedBytes,
    long droppedMessages) {}
