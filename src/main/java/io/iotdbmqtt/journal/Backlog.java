package io.iotdbmqtt.journal;

import com.google.common.collect.Comparators;
import com.google.common.primitives.Longs;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Log;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreException;
import io.iotdbmqtt.store.StoredQueues;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.Threads;
import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The reading end of the journal. One thread takes messages in order; any thread releases them, in
 * any order. The cursor follows the oldest message that is not released, and a restart carries on
 * from there.
 */
@API(status = API.Status.INTERNAL)
public final class Backlog implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Backlog.class);
  private static final byte[] CURSOR = {'c'};
  private static final byte[] TAKEN = {'t'};
  private static final byte[] RELEASED = {'r'};

  /** The window of {@link #take}. */
  private static final int WINDOW_MESSAGES = 4096;

  private static final long WINDOW_BYTES = 8L << 20;
  private static final long RELEASE_BYTES = 1 << 20;
  private static final int SAVE_PAUSE_MILLIS = 10;

  private final Store store;
  private final Journal journal;
  private final Log log;
  private final Table state;
  private final Consumer<String> onDamage;
  private final Runnable wake = this::wake;
  private final ReleasedRanges releasedEarlier;
  private final StoredQueues queues;
  private final NameInterner names = new NameInterner();
  private final Semaphore moved = new Semaphore(0);
  private final long repeatsEnd;
  private final Thread saver;

  /** The ends of the list of messages that are taken and not released. */
  private @Nullable Item oldest;

  private @Nullable Item newest;
  private long readPosition;
  private long readNumber;
  private int unreleased;
  private boolean waitingForWindow;
  private boolean unsaved;

  /** A message that was taken. */
  public static final class Item {
    private final Publication message;
    private final long number;
    private final long position;
    private final long arrivedMillis;
    private final boolean repeat;
    private boolean released;
    private boolean moving;
    private @Nullable Item older;
    private @Nullable Item newer;

    private Item(Publication message, long number, long position, long arrived, boolean repeat) {
      this.message = message;
      this.number = number;
      this.position = position;
      this.arrivedMillis = arrived;
      this.repeat = repeat;
    }

    /** A message that has left the journal for a queue, and comes from there. */
    public static Item fromQueue(Publication message, long number, long arrived, boolean repeat) {
      Item item = new Item(message, number, Long.MAX_VALUE, arrived, repeat);
      item.released = true;
      return item;
    }

    public Publication message() {
      return message;
    }

    public long number() {
      return number;
    }

    /**
     * When its group began to gather. Unlike the receive time, a replay or burst leaves it true.
     */
    public long arrivedMillis() {
      return arrivedMillis;
    }

    /** Whether it had been taken before the last stop. */
    public boolean isRepeat() {
      return repeat;
    }
  }

  /** The listener is told of each stretch of the journal that cannot be read. */
  public Backlog(Store store, Journal journal, Consumer<String> onDamage) {
    this.store = store;
    this.journal = journal;
    this.onDamage = onDamage;
    log = store.log(Log.Name.JOURNAL);
    state = store.table("journal");
    ByteBuf cursor = stored(state, CURSOR);
    readNumber = Math.min(cursor.readLong(), journal.count());
    readPosition = Math.max(log.start(), Math.min(cursor.readLong(), log.end()));
    repeatsEnd = stored(state, TAKEN).readLong();
    releasedEarlier = releasedRanges(state);
    queues = store.queues();
    journal.addListener(wake);
    // The last run may have moved the cursor and not released what lies behind it.
    noteMove();
    saver = Threads.start("cursor", this::saveWhenMoved);
  }

  /** The size of the backlog of a journal that nobody is reading. */
  public static long sizeAtRest(Store store, Journal journal) {
    Table state = store.table("journal");
    long cursor = stored(state, CURSOR).readLong();
    return Math.max(0, journal.count() - cursor - releasedRanges(state).countFrom(cursor))
        + store.queues().count();
  }

  private static ReleasedRanges releasedRanges(Table state) {
    return new ReleasedRanges(state.get(RELEASED).orElse(new byte[0]));
  }

  private static ByteBuf stored(Table state, byte[] key) {
    return Unpooled.wrappedBuffer(state.get(key).orElse(new byte[2 * Long.BYTES]));
  }

  /** The next messages, or none if there are none, or no room for them, within the time. */
  public List<Item> take(Duration timeout) throws InterruptedException {
    synchronized (this) {
      if (!canTake()) {
        waitingForWindow = readPosition < log.end();
        wait(timeout.toMillis());
        waitingForWindow = false;
      }
      if (!canTake()) {
        return List.of();
      }
    }
    return poll();
  }

  /** The messages of the next fsync, if there is one. The caller must bound what it holds. */
  public List<Item> poll() {
    if (readPosition >= log.end()) {
      return List.of();
    }
    Log.Entry entry = log.read(readPosition);
    byte[] bytes = entry.bytes();
    return bytes == null ? skipDamage(entry) : admit(entry, MessageGroup.decode(bytes, names));
  }

  /** The next holder has the message. */
  public synchronized void release(Item item) {
    if (item.released) {
      return;
    }
    item.released = true;
    unreleased--;
    if (item.older == null) {
      oldest = item.newer;
    } else {
      item.older.newer = item.newer;
    }
    if (item.newer == null) {
      newest = item.older;
    } else {
      item.newer.older = item.older;
    }
    item.older = null;
    item.newer = null;
    noteMove();
    if (waitingForWindow && canTake()) {
      waitingForWindow = false;
      notifyAll();
    }
  }

  /**
   * Releases the messages in one write with the changes that store them elsewhere. After a crash,
   * each is in one of the two places. It is for the thread that takes.
   */
  public synchronized void move(List<Item> items, Changes changes) {
    items.forEach(item -> item.moving = true);
    List<ReleasedRanges.Range> released = new ArrayList<>();
    long next = oldest == null ? readNumber : oldest.number;
    for (Item item = oldest; item != null; item = item.newer) {
      if (!item.moving) {
        if (item.number > next) {
          released.add(new ReleasedRanges.Range(next, item.number));
        }
        next = item.number + 1;
      }
    }
    released.add(new ReleasedRanges.Range(next, readNumber));
    items.forEach(item -> item.moving = false);
    changes.put(state, RELEASED, releasedEarlier.encodeAfter(released, readNumber));
    store.writeUnsynced(changes.put(state, CURSOR, encodeCursor()));
    items.forEach(this::release);
  }

  /** The messages that wait: those of the journal that are not released, and those in queues. */
  public synchronized long size() {
    return Math.max(0, journal.count() - readNumber - releasedEarlier.countFrom(readNumber))
        + unreleased
        + queues.count();
  }

  /** The size of the messages that have not been taken yet. */
  public synchronized long unreadBytes() {
    return log.end() - readPosition;
  }

  /** How much of the journal has been taken since the message was. */
  public synchronized long bytesTakenSince(Item item) {
    return Math.max(0, readPosition - item.position);
  }

  /** Whether messages that had been taken before the last stop are still to be taken again. */
  public synchronized boolean hasUnreadRepeats() {
    return readNumber < repeatsEnd && readPosition < log.end();
  }

  /** Zero if nothing waits. */
  public Duration ageOfOldest() {
    return queues.all().stream()
        .flatMap(queue -> queue.first().stream())
        .map(chunk -> since(chunk.header().oldestMillis()))
        .reduce(ageOfOldestInJournal(), Comparators::max);
  }

  /** As {@link #ageOfOldest}, leaving out the queues. */
  public Duration ageOfOldestInJournal() {
    long position;
    synchronized (this) {
      if (oldest != null) {
        return since(oldest.arrivedMillis);
      }
      position = readPosition;
    }
    byte[] unread = position < log.end() ? log.read(position).bytes() : null;
    return unread == null
        ? Duration.ZERO
        : since(MessageGroup.decode(unread, names).openedMillis());
  }

  private static Duration since(long millis) {
    return Duration.ofMillis(Math.max(0, System.currentTimeMillis() - millis));
  }

  private boolean canTake() {
    return readPosition < log.end()
        && unreleased < WINDOW_MESSAGES
        && readPosition - cursorPosition() < WINDOW_BYTES;
  }

  private long cursorPosition() {
    return oldest == null ? readPosition : oldest.position;
  }

  private byte[] encodeCursor() {
    long number = oldest == null ? readNumber : oldest.number;
    return Wire.encode(out -> out.writeLong(number).writeLong(cursorPosition()));
  }

  private List<Item> admit(Log.Entry entry, MessageGroup group) {
    long end = group.firstNumber() + group.messages().size();
    if (end > repeatsEnd) {
      store.writeUnsynced(new Changes().put(state, TAKEN, Longs.toByteArray(end)));
    }
    List<Item> items = new ArrayList<>(group.messages().size());
    synchronized (this) {
      long number = group.firstNumber();
      for (Publication message : group.messages()) {
        if (number >= readNumber && !releasedEarlier.contains(number)) {
          boolean repeat = number < repeatsEnd;
          items.add(
              link(new Item(message, number, entry.position(), group.openedMillis(), repeat)));
        }
        number++;
      }
      readNumber = end;
      readPosition = entry.next();
      if (items.isEmpty()) {
        noteMove();
      }
    }
    return items;
  }

  private Item link(Item item) {
    if (newest == null) {
      oldest = item;
    } else {
      newest.newer = item;
    }
    item.older = newest;
    newest = item;
    unreleased++;
    return item;
  }

  private List<Item> skipDamage(Log.Entry entry) {
    String report =
        "The journal is damaged: the messages in %s bytes at position %s are lost. Check the disk."
            .formatted(entry.next() - entry.position(), entry.position());
    LOG.error("{}", report);
    onDamage.accept(report);
    synchronized (this) {
      long count = journal.count();
      readPosition = entry.next();
      if (readPosition == log.end()) {
        readNumber = count;
      }
      noteMove();
    }
    return List.of();
  }

  private synchronized void wake() {
    if (!waitingForWindow) {
      notifyAll();
    }
  }

  private void noteMove() {
    if (!unsaved) {
      unsaved = true;
      moved.release();
    }
  }

  private void saveWhenMoved() throws InterruptedException {
    Backoff backoff = new Backoff();
    while (true) {
      moved.acquire();
      if (trySave()) {
        backoff.reset();
        Thread.sleep(SAVE_PAUSE_MILLIS);
      } else {
        backoff.sleep();
      }
    }
  }

  private boolean trySave() {
    byte[] cursor;
    long position;
    synchronized (this) {
      unsaved = false;
      cursor = encodeCursor();
      position = cursorPosition();
    }
    try {
      store.writeUnsynced(new Changes().put(state, CURSOR, cursor));
      if (position - log.start() >= RELEASE_BYTES || journal.backpressure().isSpaceScarce()) {
        log.releaseBefore(position);
      }
      return true;
    } catch (StoreException e) {
      LOG.debug("The cursor stays behind until the disk works again", e);
      synchronized (this) {
        noteMove();
      }
      return false;
    }
  }

  @Override
  public void close() {
    journal.removeListener(wake);
    Threads.stop(saver);
    trySave();
  }
}
