package io.iotdbmqtt.deadletter;

import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.lang3.StringUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts new letters into the store, many with one fsync, on a thread of its own. Each waiting letter
 * holds up an exchange, so the exchanges in flight bound the queue.
 */
final class LetterWriter implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DeadLetters.class);
  private static final int MAX_REASON = 4000;

  private final LetterTables tables;
  private final SizeLimit limit;
  private final LogLimit letterLog = LogLimit.perMinute(10);
  private final LogLimit summaryLog = LogLimit.perMinute(1);
  private final Thread thread;
  private List<PendingLetter> waiting = new ArrayList<>();
  private boolean closed;

  private record PendingLetter(
      Publication message,
      String reason,
      long messageNumber,
      boolean repeat,
      CompletableFuture<Void> stored) {}

  LetterWriter(LetterTables tables, SizeLimit limit) {
    this.tables = tables;
    this.limit = limit;
    enforceLimit();
    thread = Threads.start("dead-letters", this::storeUntilClosed);
  }

  synchronized CompletableFuture<Void> add(
      Publication message, String reason, long messageNumber, boolean repeat) {
    if (closed) {
      return CompletableFuture.failedFuture(stopping());
    }
    CompletableFuture<Void> stored = new CompletableFuture<>();
    String brief = StringUtils.abbreviate(reason, MAX_REASON);
    waiting.add(new PendingLetter(message, brief, messageNumber, repeat, stored));
    notifyAll();
    return stored;
  }

  private void storeUntilClosed() throws InterruptedException {
    for (List<PendingLetter> batch = take(); !batch.isEmpty(); batch = take()) {
      if (storeOrGiveUpAtClose(batch)) {
        enforceLimit();
        batch.forEach(pending -> pending.stored.complete(null));
      } else {
        batch.forEach(pending -> pending.stored.completeExceptionally(stopping()));
      }
    }
  }

  private synchronized List<PendingLetter> take() throws InterruptedException {
    while (waiting.isEmpty() && !closed) {
      wait();
    }
    List<PendingLetter> taken = waiting;
    waiting = new ArrayList<>();
    return taken;
  }

  private boolean storeOrGiveUpAtClose(List<PendingLetter> batch) throws InterruptedException {
    Backoff backoff = new Backoff();
    while (true) {
      try {
        store(batch).forEach(this::log);
        return true;
      } catch (StoreException e) {
        if (summaryLog.allows()) {
          LOG.warn("Dead letters wait for the disk. {}", e.getMessage());
        }
        synchronized (this) {
          if (closed) {
            return false;
          }
        }
        backoff.sleep();
      }
    }
  }

  private List<DeadLetter> store(List<PendingLetter> batch) {
    synchronized (tables) {
      List<DeadLetter> letters = new ArrayList<>();
      long id = tables.totals().lastId();
      for (PendingLetter one : batch) {
        if (!one.repeat || !tables.holds(one.message.topic(), one.messageNumber)) {
          letters.add(
              new DeadLetter(++id, one.messageNumber, Instant.now(), one.reason, one.message));
        }
      }
      tables.add(letters);
      return letters;
    }
  }

  private void enforceLimit() {
    try {
      synchronized (tables) {
        limit.enforce();
      }
    } catch (StoreException e) {
      LOG.debug("The limit is enforced with the next letter", e);
    }
  }

  private void log(DeadLetter letter) {
    if (letterLog.allows()) {
      LOG.warn(
          "Dead letter {} from client {} on {}: {}",
          letter.id(),
          Text.printable(letter.message().clientId()),
          Text.printable(letter.message().topic()),
          Text.printable(letter.reason()));
    } else if (summaryLog.allows()) {
      LOG.warn("More dead letters arrive than are logged. See: iotdb-mqtt dead-letters list");
    }
  }

  private static StoppingException stopping() {
    return new StoppingException("The dead letters are closing");
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      notifyAll();
    }
    Threads.await(thread);
  }
}
