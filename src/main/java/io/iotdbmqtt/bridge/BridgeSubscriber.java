package io.iotdbmqtt.bridge;

import io.iotdbmqtt.support.Backoff;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Subscribes to a bridge's filters on one connection. Each filter has a SUBSCRIBE of its own, and
 * one that is refused is asked for again while the others deliver.
 */
final class BridgeSubscriber {
  private final BrokerConnection connection;
  private final int subscriptionId;
  private final RetainFlagReader retainFlags;
  private final BridgeDiagnostics diagnostics;
  private final Backoff backoff = new Backoff(Duration.ofSeconds(5), Duration.ofSeconds(60));
  private final Map<Integer, TopicFilter> unanswered = new HashMap<>();
  private final List<TopicFilter> granted = new ArrayList<>();
  private final List<TopicFilter> refused = new ArrayList<>();

  BridgeSubscriber(
      BrokerConnection connection,
      int subscriptionId,
      RetainFlagReader retainFlags,
      BridgeDiagnostics diagnostics) {
    this.connection = connection;
    this.subscriptionId = subscriptionId;
    this.retainFlags = retainFlags;
    this.diagnostics = diagnostics;
  }

  synchronized void send(List<TopicFilter> filters) {
    retainFlags.subscribing(filters);
    for (TopicFilter filter : filters) {
      int packetId = connection.nextPacketId();
      unanswered.put(packetId, filter);
      connection.send(
          ClientPackets.subscribe(connection.version, packetId, filter, subscriptionId));
    }
  }

  /** Takes a SUBACK, and returns whether it was the last that was missing. */
  synchronized boolean answer(int packetId, @Nullable ReasonCodeException refusal) {
    TopicFilter filter = unanswered.remove(packetId);
    if (filter == null) {
      return false;
    }
    if (refusal == null) {
      granted.add(filter);
      diagnostics.granted(filter);
    } else {
      refused.add(filter);
      diagnostics.refused(filter, refusal);
    }
    if (!unanswered.isEmpty()) {
      return false;
    }
    retainFlags.subscribed(System.nanoTime());
    if (!granted.isEmpty()) {
      diagnostics.reading(granted, connection.version);
      granted.clear();
    }
    if (!refused.isEmpty()) {
      List<TopicFilter> again = List.copyOf(refused);
      refused.clear();
      connection.schedule(() -> send(again), backoff.nextMillis());
    }
    return true;
  }
}
