package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.memory.HeapSize;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;

/** A message on its way to subscribers: one copy in memory and on disk, however many they are. */
final class SharedMessage {
  final Publication message;
  final int size;

  /** How many queues hold it. */
  int holders;

  /** How many of those are on disk. */
  int storedHolders;

  /** Its key on disk, while it has stored holders. */
  long number;

  SharedMessage(Publication message) {
    this.message = message;
    size = HeapSize.of(message);
  }

  /** MQTT-3.3.2-5. An interval of 0 still reaches those who are listening now. */
  boolean hasExpired() {
    long interval = message.properties().expirySeconds();
    return interval != PublishProperties.NO_EXPIRY && secondsWaited() >= Math.max(interval, 1);
  }

  long secondsWaited() {
    return Math.max(0, System.currentTimeMillis() - message.receivedNanos() / 1_000_000) / 1000;
  }
}
