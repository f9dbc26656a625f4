package io.iotdbmqtt.console.api;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.support.Text;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The dead letters of a home, in this process or behind a running server's API. */
@API(status = API.Status.INTERNAL)
public interface Letters {
  /**
   * Which letters a call is for: those that meet both conditions.
   *
   * @param ids null for any
   * @param topic a topic or a filter; null for any
   * @param afterId where a page begins
   */
  @API(status = API.Status.INTERNAL)
  record Query(@Nullable List<Long> ids, @Nullable String topic, long afterId) {
    /** An empty list is refused, lest a caller who has selected nothing purges everything. */
    public Query {
      if (ids != null && (ids.isEmpty() || ids.stream().anyMatch(Objects::isNull))) {
        throw new IllegalArgumentException("ids must hold one or more numbers");
      }
      String fault = topic == null ? null : Topics.faultOfFilter(topic).orElse(null);
      if (fault != null) {
        throw new IllegalArgumentException(
            "'" + Text.printable(topic) + "' is not a topic or a filter: " + fault);
      }
    }

    public Query after(long id) {
      return new Query(ids, topic, id);
    }

    private Selection selection() {
      return new Selection(ids == null ? Set.of() : Set.copyOf(ids), topic);
    }
  }

  /**
   * The next few letters, oldest first; none once there are no more.
   *
   * @param newestId of all letters so far, at which a listing stops however fast more arrive
   */
  @API(status = API.Status.INTERNAL)
  record Page(List<Letter> letters, long newestId) {}

  /** How many letters were replayed or purged. */
  @API(status = API.Status.INTERNAL)
  record Done(long count) {}

  Page list(Query query);

  Done replay(Query query);

  Done purge(Query query);

  static Letters of(DeadLetters stored) {
    return new Letters() {
      @Override
      public Page list(Query query) {
        long newestId = stored.stats().added();
        return new Page(
            stored.page(query.selection(), query.afterId()).stream().map(Letter::of).toList(),
            newestId);
      }

      @Override
      public Done replay(Query query) {
        return new Done(stored.replay(query.selection()));
      }

      @Override
      public Done purge(Query query) {
        return new Done(stored.purge(query.selection()));
      }
    };
  }
}
