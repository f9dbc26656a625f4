package io.iotdbmqtt.writer;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.Logins;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.store.QueueLabel;
import io.iotdbmqtt.store.QueueTransaction;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The rows that one writer keeps on disk because IoTDB does not take them for now, while it takes
 * others: those of a user with no working login, or of a device or database that is in trouble.
 * Later rows of the same kind join them, so their order is kept.
 *
 * <p>The writer's thread locks it for each batch. An operator's request gets in between.
 */
final class Holds {
  private static final Logger LOG = LoggerFactory.getLogger(Writer.class);

  /** Past that, further trouble makes all of a user's rows wait together. */
  private static final int MAX_NARROW_HOLDS = 1000;

  final Lock lock = new ReentrantLock(true);

  private final Model model;
  private final Store store;
  private final String ownUser;
  private final Map<HoldKey, Hold> byKey = new LinkedHashMap<>();
  private final LogLimit log = LogLimit.perMinute(5);

  Holds(Model model, Store store, String ownUser) {
    this.model = model;
    this.store = store;
    this.ownUser = ownUser;
    Hold.found(store, model).forEach(hold -> byKey.put(hold.key, hold));
  }

  Set<HoldKey> keys() {
    return byKey.keySet();
  }

  /** The hold whose turn it is. It goes to the back of the line. */
  Optional<Hold> nextDue(Logins logins) {
    byKey.values().removeIf(hold -> hold.queue.count() == 0);
    Optional<Hold> due =
        byKey.values().stream()
            .filter(hold -> hold.isDue() && logins.isWorthTrying(hold.key.user()))
            .findFirst();
    due.ifPresent(hold -> byKey.put(hold.key, Objects.requireNonNull(byKey.remove(hold.key))));
    return due;
  }

  /** Stores those rows of the writes that an old or a new hold covers. They are then safe. */
  void keep(List<PendingWrite> writes, Map<HoldKey, IoTDBException> deferred) {
    deferred.forEach(this::open);
    if (byKey.isEmpty()) {
      return;
    }
    Map<HoldKey, List<HeldWrite>> held = new HashMap<>();
    for (PendingWrite write : writes) {
      rowsByKey(write)
          .forEach(
              (key, rows) ->
                  held.computeIfAbsent(key, unused -> new ArrayList<>())
                      .add(HeldWrite.of(write, rows)));
    }
    if (!held.isEmpty()) {
      QueueTransaction transaction = store.queues().begin();
      held.forEach((key, some) -> Objects.requireNonNull(byKey.get(key)).append(transaction, some));
      transaction.commit(store::write);
    }
  }

  private Map<HoldKey, List<Row>> rowsByKey(PendingWrite write) {
    Map<HoldKey, List<Row>> rows = new HashMap<>();
    for (Row row : write.rows) {
      HoldKey key = HoldKey.covering(byKey.keySet(), write.options.user(), row.shape());
      if (key != null) {
        rows.computeIfAbsent(key, unused -> new ArrayList<>()).add(row);
      }
    }
    return rows;
  }

  private void open(HoldKey wanted, IoTDBException cause) {
    HoldKey key = byKey.size() < MAX_NARROW_HOLDS ? wanted : HoldKey.ofUser(wanted.user());
    String user = Objects.requireNonNullElse(key.user(), ownUser);
    Hold hold = byKey.computeIfAbsent(key, unused -> Hold.create(store, model, key, user));
    hold.noteFailure(cause);
    if (log.allows()) {
      QueueLabel label = hold.queue.label();
      LOG.warn("Rows of user {} wait. {} {}", Text.printable(user), label.cause(), label.advice());
    }
  }

  /** Makes dead letters of what is held for the user now. Any thread may call it. */
  long giveUp(String user, DeadLetters deadLetters, TimeUnit precision)
      throws InterruptedException {
    long wanted = Long.MAX_VALUE;
    long done = 0;
    while (done < wanted) {
      lock.lockInterruptibly();
      try {
        List<Hold> holds =
            byKey.values().stream()
                .filter(hold -> hold.queue.count() > 0 && hold.queue.label().name().equals(user))
                .toList();
        wanted = Math.min(wanted, done + holds.stream().mapToLong(it -> it.queue.count()).sum());
        if (!holds.isEmpty()) {
          done += holds.get(0).giveUpPage(store, deadLetters, precision);
        }
      } finally {
        lock.unlock();
      }
    }
    return done;
  }
}
