package io.iotdbmqtt.writer;

import com.google.common.base.Strings;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.store.QueueLabel;
import io.iotdbmqtt.store.QueueTransaction;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoredQueue;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The rows of one {@link HoldKey} on disk, oldest first. For one thread. */
final class Hold {
  private static final int CHUNK_BYTES = 256 << 10;
  private static final int PAGE_BYTES = 2 << 20;
  private static final int MAX_CAUSE = 600;

  final HoldKey key;
  final StoredQueue queue;
  private final Model model;
  private final Backoff retries = new Backoff(Duration.ofMillis(250), Duration.ofSeconds(5));
  private long retryAt = System.nanoTime();

  /** The oldest writes, and the chunks in which they lie. */
  record Page(List<HeldWrite> writes, List<StoredQueue.Header> chunks) {}

  private Hold(Model model, HoldKey key, StoredQueue queue) {
    this.model = model;
    this.key = key;
    this.queue = queue;
  }

  /** {@code userName} is the user as an operator knows it, also for {@code iotdb_user}. */
  static Hold create(Store store, Model model, HoldKey key, String userName) {
    List<String> parts =
        List.of(
            model.name(),
            key.scope().name(),
            key.name(),
            Objects.requireNonNullElse(key.user(), ""));
    QueueLabel label = new QueueLabel(QueueLabel.Kind.USER, userName, parts, "", "", true);
    return new Hold(model, key, store.queues().create(label));
  }

  /** Those that the last run has left. */
  static List<Hold> found(Store store, Model model) {
    List<Hold> holds = new ArrayList<>();
    for (StoredQueue queue : store.queues().all()) {
      List<String> parts = queue.label().key();
      if (queue.label().kind() == QueueLabel.Kind.USER && parts.get(0).equals(model.name())) {
        HoldKey.Scope scope = HoldKey.Scope.valueOf(parts.get(1));
        holds.add(
            new Hold(
                model, new HoldKey(Strings.emptyToNull(parts.get(3)), scope, parts.get(2)), queue));
      }
    }
    return holds;
  }

  boolean isDue() {
    return System.nanoTime() - retryAt >= 0;
  }

  void noteFailure(IoTDBException failure) {
    retryAt = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(retries.nextMillis());
    String answer = Text.printable(failure.getMessage(), MAX_CAUSE);
    if (key.scope() != HoldKey.Scope.USER) {
      relabel(
          "IoTDB takes no rows for " + Text.printable(key.name()) + " just now: " + answer + ".",
          "See IoTDB's log. The rows are tried again every few seconds.",
          true);
    } else if (failure.kind() != IoTDBException.Kind.LOGIN) {
      relabel(answer + ".", "The rows go on once IoTDB lets that user write again.", true);
    } else if (key.user() == null) {
      relabel(answer + ".", "The rows go on after a start with the right login.", true);
    } else {
      relabel(answer + ".", "Let any client of that user connect with the current password.", true);
    }
  }

  void noteSuccess() {
    retries.reset();
    relabel(
        "Rows that had to wait are being written.",
        "Nothing needs to be done while the count falls.",
        false);
  }

  private void relabel(String cause, String advice, boolean blocked) {
    QueueLabel old = queue.label();
    queue.setLabel(new QueueLabel(old.kind(), old.name(), old.key(), cause, advice, blocked));
  }

  void append(QueueTransaction transaction, List<HeldWrite> writes) {
    ByteBuf chunk = Unpooled.buffer();
    int count = 0;
    for (Iterator<HeldWrite> rest = writes.iterator(); rest.hasNext(); ) {
      rest.next().writeTo(chunk);
      count++;
      if (chunk.readableBytes() >= CHUNK_BYTES || !rest.hasNext()) {
        transaction.add(queue, 0, count, System.currentTimeMillis(), chunk);
        chunk.clear();
        count = 0;
      }
    }
  }

  Page firstPage() {
    Page page = new Page(new ArrayList<>(), new ArrayList<>());
    int bytes = 0;
    for (Optional<StoredQueue.Chunk> next = queue.first(); next.isPresent(); ) {
      StoredQueue.Header header = next.get().header();
      page.chunks.add(header);
      for (ByteBuf in = next.get().content(); in.isReadable(); ) {
        page.writes.add(HeldWrite.readFrom(in, model, key.user()));
      }
      bytes += header.bytes();
      next = bytes < PAGE_BYTES ? queue.from(header.key().successor()) : Optional.empty();
    }
    return page;
  }

  /** Makes dead letters of the page's writes that have a reason, and then removes the page. */
  void finish(
      Page page,
      Function<HeldWrite, @Nullable String> reasonOf,
      Store store,
      DeadLetters deadLetters,
      TimeUnit precision) {
    List<CompletableFuture<Void>> letters = new ArrayList<>();
    for (HeldWrite write : page.writes) {
      String reason = reasonOf.apply(write);
      if (reason != null) {
        letters.add(write.deadLetter(deadLetters, reason, model, precision));
      }
    }
    letters.forEach(CompletableFuture::join);
    QueueTransaction transaction = store.queues().begin();
    page.chunks.forEach(chunk -> transaction.remove(queue, chunk));
    transaction.commit(store::writeUnsynced);
  }

  /** Makes dead letters of the first page, and returns how many messages it had. */
  int giveUpPage(Store store, DeadLetters deadLetters, TimeUnit precision) {
    QueueLabel label = queue.label();
    String reason =
        "An operator gave up on the backlog of user " + label.name() + ". " + label.cause();
    Page page = firstPage();
    finish(page, write -> reason, store, deadLetters, precision);
    return page.writes.size();
  }
}
