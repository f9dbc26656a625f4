package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.memory.MemoryBudget;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Bounds the memory of bytes that have arrived and are not decoded yet, such as halves of large
 * packets. Past the bound, the connection that has been stuck longest goes. For one event loop.
 */
final class PartialPacketLimit {
  private final Map<MqttConnection, Integer> stalestFirst = new LinkedHashMap<>();
  private final MemoryBudget memory;

  PartialPacketLimit(long bytes) {
    memory = new MemoryBudget(bytes);
  }

  /** The connection has made progress, and now has this much. */
  void update(MqttConnection connection, int bytes) {
    forget(connection);
    if (bytes > 0) {
      stalestFirst.put(connection, bytes);
      memory.take(bytes);
    }
    while (!memory.covers(0) && stalestFirst.size() > 1) {
      MqttConnection stalest = stalestFirst.keySet().iterator().next();
      forget(stalest);
      stalest.evict();
    }
  }

  void forget(MqttConnection connection) {
    Integer bytes = stalestFirst.isEmpty() ? null : stalestFirst.remove(connection);
    if (bytes != null) {
      memory.giveBack(bytes);
    }
  }
}
