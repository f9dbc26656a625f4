package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.store.QueueTransaction;
import io.iotdbmqtt.store.StoredQueue;
import io.iotdbmqtt.store.StoredQueue.Header;
import io.iotdbmqtt.store.StoredQueue.Key;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Messages on disk that come out in the order of their journal numbers, in whatever order they went
 * in. One that comes out stays stored until it is removed. Changes take effect with the next commit
 * of {@link MessageQueues}. For one thread.
 */
final class MessageQueue {
  private static final int CHUNK_MESSAGES = 128;
  private static final int MAX_HEAP_COPY_BYTES = 16 << 20;
  private static final int CHUNK_BYTES = 64 << 10;

  final StoredQueue stored;

  /** Messages up to this number had come out before the last stop. */
  private final long repeatsUpTo;

  private final Set<MessageQueue> changed;
  private final Set<Key> loadedKeys = new HashSet<>();
  private final Queue<DispatchedMessage> loaded = new PriorityQueue<>(DispatchedMessage.BY_NUMBER);
  private final List<DispatchedMessage> addedWaiting = new ArrayList<>();
  private final List<DispatchedMessage> addedInFlight = new ArrayList<>();
  private final List<Chunk> shrunk = new ArrayList<>();

  /** Each chunk before it is loaded. Null if all are. */
  private @Nullable Key unloaded = Key.FIRST;

  private long waiting;
  private long readUpTo;

  /** A stored chunk whose messages are in memory. */
  final class Chunk {
    private final List<DispatchedMessage> messages;
    private Header header;
    private boolean isShrunk;

    private Chunk(Header header, List<DispatchedMessage> messages) {
      this.header = header;
      this.messages = messages;
      for (DispatchedMessage message : messages) {
        message.chunk = this;
        message.moving = false;
      }
      loadedKeys.add(header.key());
    }

    MessageQueue queue() {
      return MessageQueue.this;
    }

    void remove(DispatchedMessage message) {
      message.chunk = null;
      if (!isShrunk) {
        isShrunk = true;
        shrunk.add(this);
        changed.add(MessageQueue.this);
      }
    }
  }

  /** The queue enters itself into the set whenever it has something to commit. */
  MessageQueue(StoredQueue stored, Set<MessageQueue> changed) {
    this.stored = stored;
    this.changed = changed;
    waiting = stored.count();
    repeatsUpTo = stored.readUpTo();
    readUpTo = repeatsUpTo;
  }

  /** The messages that have not come out. */
  long waiting() {
    return waiting;
  }

  boolean holds(DispatchedMessage message) {
    return message.chunk != null && message.chunk.queue() == this;
  }

  void add(DispatchedMessage message) {
    waiting++;
    addedWaiting.add(message);
    changed.add(this);
  }

  /** Stores a message that is running, as if it had come out of this queue. */
  void addInFlight(DispatchedMessage message) {
    addedInFlight.add(message);
    changed.add(this);
  }

  /** For a message that this queue {@link #holds}, and that must come out again. */
  void putBack(DispatchedMessage message) {
    waiting++;
    loaded.add(message);
  }

  /** Null if none waits, and until what was added has been committed. */
  @Nullable DispatchedMessage peek() {
    if (waiting == 0 || !addedWaiting.isEmpty()) {
      return null;
    }
    while (unloaded != null
        && (loaded.isEmpty() || unloaded.order() <= loaded.element().messageNumber())) {
      loadNext(unloaded);
    }
    return loaded.peek();
  }

  /** Takes out the message that {@link #peek} has shown. */
  DispatchedMessage take() {
    waiting--;
    return loaded.remove();
  }

  /** Whether a commit is needed before the messages that came out may start. */
  boolean hasReadFurther() {
    return readUpTo > stored.readUpTo();
  }

  private void loadNext(Key from) {
    StoredQueue.Chunk next = stored.from(from).orElse(null);
    if (next == null) {
      unloaded = null;
      return;
    }
    Key key = next.header().key();
    if (!loaded.isEmpty() && key.order() > loaded.element().messageNumber()) {
      unloaded = key;
      return;
    }
    unloaded = key.successor();
    if (!loadedKeys.contains(key)) {
      List<DispatchedMessage> messages = new Chunk(next.header(), decode(next.content())).messages;
      loaded.addAll(messages);
      readUpTo = Math.max(readUpTo, messages.get(messages.size() - 1).messageNumber());
      changed.add(this);
    }
  }

  /** Puts the changes into the transaction, which must then be committed. */
  void writeTo(QueueTransaction transaction) {
    for (Chunk chunk : shrunk) {
      chunk.isShrunk = false;
      chunk.messages.removeIf(message -> message.chunk != chunk);
      if (chunk.messages.isEmpty()) {
        transaction.remove(stored, chunk.header);
        loadedKeys.remove(chunk.header.key());
      } else {
        List<DispatchedMessage> left = chunk.messages;
        chunk.header =
            transaction.replace(stored, chunk.header, left.size(), arrivalOf(left), encode(left));
      }
    }
    shrunk.clear();
    for (List<DispatchedMessage> messages : cutIntoChunks(addedWaiting)) {
      Key key = add(transaction, messages).key();
      if (unloaded == null || key.compareTo(unloaded) < 0) {
        unloaded = key;
      }
    }
    for (List<DispatchedMessage> messages : cutIntoChunks(addedInFlight)) {
      new Chunk(add(transaction, messages), messages);
      readUpTo = Math.max(readUpTo, messages.get(messages.size() - 1).messageNumber());
    }
    transaction.noteReadUpTo(stored, readUpTo);
  }

  private Header add(QueueTransaction transaction, List<DispatchedMessage> messages) {
    return transaction.add(
        stored,
        messages.get(0).messageNumber(),
        messages.size(),
        arrivalOf(messages),
        encode(messages));
  }

  /** Empties the list. */
  private static List<List<DispatchedMessage>> cutIntoChunks(List<DispatchedMessage> messages) {
    messages.sort(DispatchedMessage.BY_NUMBER);
    List<List<DispatchedMessage>> chunks = new ArrayList<>();
    List<DispatchedMessage> last = List.of();
    int bytes = CHUNK_BYTES;
    for (DispatchedMessage message : messages) {
      if (bytes >= CHUNK_BYTES || last.size() == CHUNK_MESSAGES) {
        last = new ArrayList<>();
        chunks.add(last);
        bytes = 0;
      }
      last.add(message);
      bytes += message.size();
    }
    messages.clear();
    return chunks;
  }

  private static long arrivalOf(List<DispatchedMessage> messages) {
    return messages.get(0).item.arrivedMillis();
  }

  private static ByteBuf encode(List<DispatchedMessage> messages) {
    int size = messages.stream().mapToInt(DispatchedMessage::size).sum();
    // The heap has no room for one more copy of the largest message that a bridge takes.
    ByteBuf out = size > MAX_HEAP_COPY_BYTES ? Unpooled.directBuffer(size) : Unpooled.buffer(size);
    for (DispatchedMessage message : messages) {
      out.writeLong(message.messageNumber()).writeLong(message.item.arrivedMillis());
      out.writeBoolean(message.repeat);
      message.publication().writeTo(out);
    }
    return out;
  }

  private List<DispatchedMessage> decode(ByteBuf in) {
    List<DispatchedMessage> messages = new ArrayList<>();
    while (in.isReadable()) {
      long number = in.readLong();
      long arrived = in.readLong();
      boolean repeat = in.readBoolean() || number <= repeatsUpTo;
      messages.add(
          new DispatchedMessage(
              Backlog.Item.fromQueue(Publication.readFrom(in), number, arrived, repeat)));
    }
    return messages;
  }
}
