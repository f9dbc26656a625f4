package io.iotdbmqtt.console.watch;

import com.google.common.collect.EvictingQueue;
import com.google.common.collect.Lists;
import io.iotdbmqtt.console.api.Excerpt;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.rows.Row;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The last messages that have been through the routes, each cut to a bounded size. */
@API(status = API.Status.INTERNAL)
public final class Recent {
  static final int CAPACITY = 50;

  private static final int MAX_CELLS = 60;
  private static final int MAX_REASON = 1000;

  private final Supplier<TimeUnit> precision;
  private final Queue<Message> messages = EvictingQueue.create(CAPACITY);

  /**
   * A message and what became of it.
   *
   * @param number its place in the journal
   * @param route null if none took it
   * @param refusal the reason of its dead letter, if it has one
   */
  @API(status = API.Status.INTERNAL)
  public record Message(
      long number,
      long millis,
      String topic,
      String clientId,
      Excerpt payload,
      @Nullable String route,
      int rowCount,
      List<RowView> rows,
      @Nullable String refusal) {}

  Recent(Supplier<TimeUnit> precision) {
    this.precision = precision;
  }

  void add(
      long number,
      Publication sent,
      @Nullable String route,
      List<Row> rows,
      @Nullable String refusal) {
    Message message =
        new Message(
            number,
            TimeUnit.NANOSECONDS.toMillis(sent.receivedNanos()),
            RowView.brief(sent.topic()),
            RowView.brief(sent.clientId()),
            Excerpt.of(sent.payload()),
            route,
            rows.size(),
            RowView.of(rows, precision.get(), MAX_CELLS),
            refusal == null ? null : StringUtils.abbreviate(refusal, MAX_REASON));
    synchronized (this) {
      messages.add(message);
    }
  }

  public synchronized List<Message> newestFirst() {
    return Lists.reverse(List.copyOf(messages));
  }
}
