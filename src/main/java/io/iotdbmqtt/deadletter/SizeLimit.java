package io.iotdbmqtt.deadletter;

import io.iotdbmqtt.journal.Backpressure;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the dead letters within their size: warns, then makes room or stops acknowledging. */
final class SizeLimit {
  private static final Logger LOG = LoggerFactory.getLogger(DeadLetters.class);
  private static final int SAMPLE_SIZE = 8192;

  private final LetterTables tables;
  private final Backpressure backpressure;
  private final long maxBytes;
  private final boolean dropOldest;
  private final LogLimit dropLog = LogLimit.perMinute(1);
  private boolean warned;

  SizeLimit(LetterTables tables, Backpressure backpressure, Settings settings) {
    this.tables = tables;
    this.backpressure = backpressure;
    maxBytes = settings.get(StoreSettings.DEAD_LETTERS_MAX_SIZE);
    dropOldest =
        settings.get(StoreSettings.DEAD_LETTERS_WHEN_FULL) == StoreSettings.WhenFull.DROP_OLDEST;
  }

  long maxBytes() {
    return maxBytes;
  }

  /** Call it after each change of the letters. */
  void enforce() {
    long bytes = tables.totals().bytes();
    boolean overHalf = bytes > maxBytes / 2;
    if (overHalf && !warned) {
      LOG.warn(
          "The dead letters fill over half of dead_letters_max_size ({} bytes). At the limit, {}."
              + " Replay or purge them.",
          maxBytes,
          dropOldest ? "the noisiest sender's oldest are dropped" : "no message is acknowledged");
    }
    warned = overHalf;
    if (bytes <= maxBytes) {
      backpressure.lift(Backpressure.Cause.DEAD_LETTERS_FULL);
    } else if (dropOldest) {
      makeRoom();
    } else {
      backpressure.apply(
          Backpressure.Cause.DEAD_LETTERS_FULL,
          "The dead letters have reached dead_letters_max_size. Replay or purge them.");
    }
  }

  /** Frees 2% more than is needed, because each choice of a group reads every fingerprint. */
  private void makeRoom() {
    tables.addMissingFingerprints();
    long target = maxBytes - maxBytes / 50;
    for (long bytes = tables.totals().bytes(); bytes > target; bytes = tables.totals().bytes()) {
      List<Fingerprint> sample = sample();
      if (sample.isEmpty()) {
        return;
      }
      NoisiestGroup group = new NoisiestGroup(sample, (double) (bytes - target) / bytes);
      // Once it has lost half, another group may be the noisiest.
      long wanted = Math.min(bytes - target, 1 + (long) (group.share() * bytes / 2));
      if (dropOldestOf(group, wanted) == 0) {
        return;
      }
    }
  }

  /** At random, so that no rhythm of the senders picks it. */
  private List<Fingerprint> sample() {
    double share = (double) SAMPLE_SIZE / tables.totals().count();
    List<Fingerprint> sample = new ArrayList<>();
    tables.scanFingerprints(
        0,
        (id, letter) -> {
          if (ThreadLocalRandom.current().nextDouble() < share) {
            sample.add(letter);
          }
          return true;
        });
    return sample;
  }

  /** Returns the bytes that it has freed. */
  private long dropOldestOf(NoisiestGroup group, long wanted) {
    long freed = 0;
    long firstId = 0;
    while (freed < wanted) {
      List<DeadLetter> page =
          oldestOf(group, firstId, Math.min(wanted - freed, DeadLetters.PAGE_BYTES));
      if (page.isEmpty()) {
        break;
      }
      tables.remove(page, true);
      freed += page.stream().mapToLong(LetterTables::sizeOf).sum();
      firstId = page.get(page.size() - 1).id() + 1;
      logDrop(page.get(0).message());
    }
    return freed;
  }

  private List<DeadLetter> oldestOf(NoisiestGroup group, long firstId, long bytes) {
    List<Long> ids = new ArrayList<>();
    long[] found = {0};
    tables.scanFingerprints(
        firstId,
        (id, letter) -> {
          if (group.test(letter)) {
            ids.add(id);
            found[0] += letter.size();
          }
          return found[0] < bytes;
        });
    return ids.stream().flatMap(id -> tables.get(id).stream()).toList();
  }

  private void logDrop(Publication example) {
    if (dropLog.allows()) {
      LOG.warn(
          "The dead letters are at their limit: dropped the oldest of the noisiest sender, such as"
              + " one from client {} on {}. {} are dropped so far.",
          Text.printable(example.clientId()),
          Text.printable(example.topic()),
          tables.totals().dropped());
    }
  }
}
