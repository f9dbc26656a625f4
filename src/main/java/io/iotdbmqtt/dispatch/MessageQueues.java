package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.store.QueueLabel;
import io.iotdbmqtt.store.QueueTransaction;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.LogLimit;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves messages between the journal and the {@link MessageQueue}s. A commit is one write, so after
 * a crash each message is in exactly one place. For one thread.
 */
final class MessageQueues {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);
  private static final int GIVE_UP_MESSAGES = 1024;
  private static final int GIVE_UP_BYTES = 4 << 20;

  private final Store store;
  private final Backlog backlog;
  private final Set<MessageQueue> changed = new LinkedHashSet<>();
  private final List<Backlog.Item> leavingJournal = new ArrayList<>();
  private final LogLimit diskLog = LogLimit.perMinute(1);
  private boolean anyMoved;

  MessageQueues(Store store, Backlog backlog) {
    this.store = store;
    this.backlog = backlog;
  }

  /** Those that the last run has left. Ask once for each kind. */
  List<MessageQueue> found(QueueLabel.Kind kind) {
    return store.queues().all().stream()
        .filter(stored -> stored.label().kind() == kind)
        .map(stored -> new MessageQueue(stored, changed))
        .toList();
  }

  MessageQueue create(QueueLabel label) {
    return new MessageQueue(store.queues().create(label), changed);
  }

  void relabel(MessageQueue queue, QueueLabel label) {
    if (!label.equals(queue.stored.label())) {
      queue.stored.setLabel(label);
      changed.add(queue);
    }
  }

  /** Makes a message that is not running wait in the queue. */
  void move(DispatchedMessage message, MessageQueue queue) {
    if (queue.holds(message)) {
      queue.putBack(message);
    } else {
      leave(message);
      queue.add(message);
    }
  }

  /** Stores a running message in the queue, so that it pins nothing where it came from. */
  void moveInFlight(DispatchedMessage message, MessageQueue queue) {
    if (!queue.holds(message) && !message.moving) {
      leave(message);
      message.moving = true;
      queue.addInFlight(message);
    }
  }

  private void leave(DispatchedMessage message) {
    anyMoved = true;
    if (message.chunk == null) {
      leavingJournal.add(message.item);
    } else {
      message.chunk.remove(message);
    }
  }

  /** The next holder has the message. */
  void release(DispatchedMessage message) {
    if (message.chunk == null) {
      backlog.release(message.item);
    } else {
      message.chunk.remove(message);
    }
  }

  /** Commits, unless that could as well wait for further changes. */
  void commitMoves() throws InterruptedException {
    if (anyMoved || changed.stream().anyMatch(MessageQueue::hasReadFurther)) {
      commit();
    }
  }

  /** Tries until the disk works. */
  void commit() throws InterruptedException {
    if (changed.isEmpty()) {
      return;
    }
    anyMoved = true;
    QueueTransaction transaction = collectChanges();
    for (Backoff backoff = new Backoff(); !tryCommit(transaction); ) {
      backoff.sleep();
    }
    leavingJournal.clear();
    anyMoved = false;
  }

  /** Releases what has ended, with one try. What that misses is only sent again. */
  void releaseAtClose(List<DispatchedMessage> done) {
    // A move that the stop has cut short must not be committed in part.
    if (!anyMoved) {
      done.forEach(this::release);
      tryCommit(collectChanges());
    }
  }

  private QueueTransaction collectChanges() {
    QueueTransaction transaction = store.queues().begin();
    changed.forEach(queue -> queue.writeTo(transaction));
    changed.clear();
    return transaction;
  }

  private boolean tryCommit(QueueTransaction transaction) {
    try {
      transaction.commit(
          leavingJournal.isEmpty()
              ? store::writeUnsynced
              : changes -> backlog.move(leavingJournal, changes));
      return true;
    } catch (StoreException e) {
      if (diskLog.allows()) {
        LOG.warn("The backlog waits for the disk. {}", e.getMessage());
      }
      return false;
    }
  }

  /** Makes dead letters of the queue's next few messages, and returns how many. */
  int giveUpSome(MessageQueue queue, long atMost, DeadLetters deadLetters)
      throws InterruptedException {
    commit();
    QueueLabel label = queue.stored.label();
    String reason =
        "An operator gave up on the backlog of route " + label.name() + ". " + label.cause();
    List<DispatchedMessage> taken = new ArrayList<>();
    List<CompletableFuture<Void>> letters = new ArrayList<>();
    long bytes = 0;
    while (taken.size() < Math.min(atMost, GIVE_UP_MESSAGES)
        && bytes < GIVE_UP_BYTES
        && queue.peek() != null) {
      DispatchedMessage message = queue.take();
      taken.add(message);
      bytes += message.size();
      letters.add(deadLetters.add(message.publication(), reason, message.messageNumber(), true));
    }
    try {
      for (CompletableFuture<Void> letter : letters) {
        letter.get();
      }
    } catch (ExecutionException e) {
      taken.forEach(queue::putBack);
      throw new StoppingException("The dead letters are closing");
    }
    taken.forEach(this::release);
    commit();
    return taken.size();
  }
}
