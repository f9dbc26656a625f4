package io.iotdbmqtt.deadletter;

import io.iotdbmqtt.journal.Backpressure;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.SetupException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/**
 * The dead letters of a home. Any thread may call it; all but the adding calls block on the disk.
 */
@API(status = API.Status.INTERNAL)
public final class DeadLetters implements AutoCloseable {
  /** How much is held in memory at once. */
  static final long PAGE_BYTES = 4 << 20;

  private static final String DAMAGE_TOPIC = "$iotdb-mqtt/damage";

  private final Journal journal;
  private final LetterTables tables;
  private final SizeLimit limit;
  private final LetterWriter writer;

  /**
   * The dead letters in numbers.
   *
   * @param added how many this home has ever had
   * @param dropped how many of those had to make room
   */
  @API(status = API.Status.INTERNAL)
  public record Stats(long count, long bytes, long maxBytes, long added, long dropped) {}

  public DeadLetters(Store store, Journal journal, Settings settings) {
    this.journal = journal;
    tables = new LetterTables(store);
    limit = new SizeLimit(tables, journal.backpressure(), settings);
    writer = new LetterWriter(tables, limit);
    store.damage().ifPresent(this::reportDamage);
  }

  public static DeadLetters of(CamelContext context) {
    return Parts.get(
        context,
        DeadLetters.class,
        () -> new DeadLetters(Store.of(context), Journal.of(context), Settings.of(context)));
  }

  /**
   * Completes once the letter is on disk. A repeat of a message that has a letter gets no second.
   */
  public CompletableFuture<Void> add(
      Publication message, String reason, long messageNumber, boolean repeat) {
    return writer.add(message, reason, messageNumber, repeat);
  }

  /** For a message that never was in the journal. */
  public CompletableFuture<Void> add(Publication message, String reason) {
    return add(message, reason, Math.max(0, journal.count() - 1), false);
  }

  /** Leaves a letter with no payload, so that a loss is seen even if the log is not read. */
  public void reportDamage(String report) {
    add(Publication.of(DAMAGE_TOPIC, new byte[0], "", Instant.now()), report);
  }

  public Stats stats() {
    LetterTables.Totals totals = tables.totals();
    return new Stats(
        totals.count(), totals.bytes(), limit.maxBytes(), totals.lastId(), totals.dropped());
  }

  /** The next few selected letters with ids above {@code afterId}; none once there are no more. */
  public List<DeadLetter> page(Selection selection, long afterId) {
    return page(selection, afterId, Long.MAX_VALUE);
  }

  /**
   * Journals the letters again, with their own receive time and user, and then removes them.
   *
   * @return how many
   */
  public long replay(Selection selection) {
    return removeAfter(
        selection,
        letters -> {
          journal
              .backpressure()
              .reasonOtherThan(Backpressure.Cause.DEAD_LETTERS_FULL)
              .ifPresent(
                  reason -> {
                    throw new SetupException("Cannot replay now. " + reason);
                  });
          letters.forEach(letter -> journal.append(letter.message()));
          journal.sync().join();
        });
  }

  /** Returns how many were removed. */
  public long purge(Selection selection) {
    return removeAfter(selection, letters -> {});
  }

  private long removeAfter(Selection selection, Consumer<List<DeadLetter>> action) {
    // Letters that come later, such as those of a replay that fails, are not ours.
    long lastId = tables.totals().lastId();
    long count = 0;
    long afterId = 0;
    while (true) {
      synchronized (tables) {
        List<DeadLetter> letters = page(selection, afterId, lastId);
        if (letters.isEmpty()) {
          return count;
        }
        action.accept(letters);
        tables.remove(letters, false);
        limit.enforce();
        count += letters.size();
        afterId = letters.get(letters.size() - 1).id();
      }
    }
  }

  private List<DeadLetter> page(Selection selection, long afterId, long lastId) {
    long upTo = Math.min(lastId, selection.lastId());
    List<DeadLetter> page = new ArrayList<>();
    long[] bytes = {0};
    tables.scanFrom(
        Math.max(afterId + 1, selection.firstId()),
        letter -> {
          if (letter.id() <= upTo && selection.includes(letter)) {
            page.add(letter);
            bytes[0] += LetterTables.sizeOf(letter);
          }
          return letter.id() < upTo && bytes[0] < PAGE_BYTES;
        });
    return page;
  }

  @Override
  public void close() {
    writer.close();
  }
}
