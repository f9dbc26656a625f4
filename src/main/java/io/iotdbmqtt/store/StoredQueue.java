package io.iotdbmqtt.store;

import com.google.common.primitives.Longs;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Messages that wait outside the journal, in chunks that are sorted by an order number. Unlike the
 * entries of a {@link Log}, a chunk can be put anywhere, and be replaced or removed at any time.
 * One owner changes the queue, through a {@link QueueTransaction}. Any thread may read it.
 */
@API(status = API.Status.INTERNAL)
public final class StoredQueue {
  /** A chunk's place. The serial number tells apart chunks of the same order. */
  @API(status = API.Status.INTERNAL)
  public record Key(long order, long serial) implements Comparable<Key> {
    public static final Key FIRST = new Key(0, 0);

    public Key successor() {
      return new Key(order, serial + 1);
    }

    @Override
    public int compareTo(Key other) {
      return order == other.order
          ? Long.compare(serial, other.serial)
          : Long.compare(order, other.order);
    }
  }

  /** What is known of a chunk without its content. */
  @API(status = API.Status.INTERNAL)
  public record Header(Key key, int count, int bytes, long oldestMillis) {}

  /** Some messages, as their owner has encoded them. */
  @API(status = API.Status.INTERNAL)
  public record Chunk(Header header, ByteBuf content) {}

  /** {@code readUpTo} is the owner's note of how far it has read. */
  record Totals(long count, long bytes, long nextSerial, long readUpTo) {
    static final Totals EMPTY = new Totals(0, 0, 0, -1);
  }

  private final long id;
  private final Table chunks;
  private volatile QueueLabel label;
  private volatile Totals totals;
  private volatile long progressNanos = System.nanoTime();

  /** No chunk lies before it. It saves a search through the marks that removed chunks leave. */
  private Key lowestKey = Key.FIRST;

  StoredQueue(long id, Table chunks, QueueLabel label, Totals totals) {
    this.id = id;
    this.chunks = chunks;
    this.label = label;
    this.totals = totals;
  }

  public QueueLabel label() {
    return label;
  }

  /** The new label reaches the disk with the queue's next change. */
  public void setLabel(QueueLabel label) {
    this.label = label;
  }

  public long count() {
    return totals.count;
  }

  public long bytes() {
    return totals.bytes;
  }

  public long readUpTo() {
    return totals.readUpTo;
  }

  /** How long it is since a message last left the queue, or since the first one entered. */
  public Duration sinceProgress() {
    return Duration.ofNanos(System.nanoTime() - progressNanos);
  }

  public synchronized Optional<Chunk> first() {
    Optional<Chunk> first = from(lowestKey);
    first.ifPresent(chunk -> lowestKey = chunk.header.key);
    return first;
  }

  /** The first chunk whose key is not below the given one. */
  public Optional<Chunk> from(Key start) {
    List<Chunk> found = new ArrayList<>(1);
    chunks.scan(idKey(), keyOf(start), (key, value) -> !found.add(decode(key, value)));
    return found.stream().findFirst();
  }

  private static Chunk decode(byte[] key, byte[] value) {
    ByteBuffer place = ByteBuffer.wrap(key, Long.BYTES, 2 * Long.BYTES);
    ByteBuf in = Unpooled.wrappedBuffer(value);
    int count = in.readInt();
    long oldestMillis = in.readLong();
    return new Chunk(
        new Header(
            new Key(place.getLong(), place.getLong()), count, in.readableBytes(), oldestMillis),
        in);
  }

  static byte[] encode(Header header, ByteBuf content) {
    return ByteBuffer.allocate(Integer.BYTES + Long.BYTES + header.bytes)
        .putInt(header.count)
        .putLong(header.oldestMillis)
        .put(content.nioBuffer())
        .array();
  }

  byte[] idKey() {
    return Longs.toByteArray(id);
  }

  byte[] keyOf(Key key) {
    return ByteBuffer.allocate(3 * Long.BYTES)
        .putLong(id)
        .putLong(key.order)
        .putLong(key.serial)
        .array();
  }

  Totals totals() {
    return totals;
  }

  synchronized void committed(Totals after, @Nullable Key lowestAdded, boolean anyLeft) {
    if (anyLeft || totals.count == 0) {
      progressNanos = System.nanoTime();
    }
    if (lowestAdded != null && lowestAdded.compareTo(lowestKey) < 0) {
      lowestKey = lowestAdded;
    }
    totals = after;
  }
}
