package io.iotdbmqtt.deadletter;

import io.iotdbmqtt.message.Topics;
import java.util.Set;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Which dead letters an action is for.
 *
 * @param ids none means any
 * @param topic a topic, or a filter with {@code +} and {@code #}; null means any
 */
@API(status = API.Status.INTERNAL)
public record Selection(Set<Long> ids, @Nullable String topic) {
  public static final Selection ALL = new Selection(Set.of(), null);

  boolean includes(DeadLetter letter) {
    return (ids.isEmpty() || ids.contains(letter.id()))
        && (topic == null || Topics.matches(topic, letter.message().topic()));
  }

  long firstId() {
    return ids.stream().min(Long::compare).orElse(0L);
  }

  long lastId() {
    return ids.stream().max(Long::compare).orElse(Long.MAX_VALUE);
  }
}
