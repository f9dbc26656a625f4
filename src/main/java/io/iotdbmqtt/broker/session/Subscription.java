package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.message.Topics;
import java.util.List;

/**
 * One filter of one session, with its options.
 *
 * @param filter as the client wrote it, with any {@code $share/name/}
 * @param id the subscription identifier, or 0
 */
record Subscription(
    MqttSession session,
    String filter,
    int qos,
    boolean noLocal,
    boolean retainAsPublished,
    int id) {

  private static final int LEVEL_BYTES = 256;

  List<Integer> ids() {
    return id == 0 ? List.of() : List.of(id);
  }

  int size() {
    return 2 * filter.length() + LEVEL_BYTES * Topics.levels(filter).length;
  }
}
