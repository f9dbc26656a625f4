package io.iotdbmqtt.sparkplug;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.collect.Lists;
import com.google.common.primitives.Bytes;
import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Parts;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The births of all nodes and devices, in the home's store. A key is the owner's id, a NUL and the
 * receive time. Past the size limit the oldest go, and their nodes are asked for a rebirth when
 * next they use an alias. Any thread may call it.
 */
final class BirthStore {
  private static final Logger LOG = LoggerFactory.getLogger(BirthStore.class);
  private static final long MAX_STORED_BYTES = 256L << 20;
  private static final long MAX_CACHED_BYTES = 64L << 20;

  /** What an entry counts as at least, which bounds their number too. */
  private static final int MIN_ENTRY_BYTES = 512;

  private final @Nullable Store store;
  private final @Nullable Table table;
  private final boolean readOnly;
  private final long maxBytes;
  private final Cache<NodeOrDevice, BirthHistory> cache =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_CACHED_BYTES)
          .weigher(BirthStore::weight)
          .build();
  private long bytes;

  BirthStore(@Nullable Store store, boolean readOnly, long maxBytes) {
    this.store = store;
    this.readOnly = readOnly;
    this.maxBytes = maxBytes;
    table = store == null ? null : store.table("sparkplug-births");
    if (!readOnly) {
      scan("", (key, value) -> bytes += cost(key, value.length));
    }
  }

  /** A trial reads the births of the server beside it, if there is one, and changes none. */
  static BirthStore of(CamelContext context) {
    return Parts.get(
        context,
        BirthStore.class,
        () -> new BirthStore(Store.toRead(context), DryRun.is(context), MAX_STORED_BYTES));
  }

  /** Returns once the birth is on disk. */
  synchronized void add(
      NodeOrDevice source, long received, long bdSeq, MetricDefinitions definitions) {
    long generation =
        source.isNode()
            ? bdSeq
            : history(source.edgeNode()).lastBornBy(received + BirthHistory.LEAD_NANOS);
    BirthHistory old = history(source);
    BirthHistory next =
        old.with(received, generation, definitions, Publication.nanos(Instant.now()));
    if (next != old) {
      save(source, old.births(), next.births());
      cache.put(source, next);
      if (bytes > maxBytes) {
        dropOldest();
      }
    }
  }

  /** What the aliases of the node or device meant at that time. */
  MetricDefinitions forData(NodeOrDevice source, long received) {
    Birth birth = history(source).forData(received);
    return birth == null || hasEnded(source, birth, received)
        ? MetricDefinitions.NONE
        : birth.definitions();
  }

  /** The different definitions of the births that came before that time, the newest first. */
  List<MetricDefinitions> definitionsBefore(NodeOrDevice source, long received) {
    return Lists.reverse(history(source).births()).stream()
        .filter(birth -> birth.received() < received)
        .map(Birth::definitions)
        .distinct()
        .toList();
  }

  /** Whether a node's death is that of a connection which it has replaced already. */
  boolean isStale(NodeOrDevice node, long bdSeq, long received) {
    BirthHistory history = history(node);
    Birth current = history.forData(received);
    Birth newest = history.newest();
    return bdSeq != Birth.UNKNOWN
        && current != null
        && current.generation() != Birth.UNKNOWN
        && current.generation() != bdSeq
        && (newest == null || newest.generation() != bdSeq);
  }

  /** The devices that were born since the node was. */
  List<NodeOrDevice> devicesOf(NodeOrDevice node, long received) {
    Set<NodeOrDevice> devices = new LinkedHashSet<>();
    String prefix = node.id();
    scan(
        prefix,
        (key, value) -> {
          String id = new String(key, 0, key.length - 1 - Long.BYTES, UTF_8);
          devices.add(node.withDevice(id.substring(prefix.length())));
        });
    devices.remove(node);
    devices.removeIf(
        device -> {
          Birth birth = history(device).at(received);
          return birth == null || hasEnded(device, birth, received);
        });
    return List.copyOf(devices);
  }

  /** A node that is born again may give its devices other aliases. */
  private boolean hasEnded(NodeOrDevice source, Birth birth, long received) {
    return !source.isNode() && history(source.edgeNode()).lastBornBy(received) > birth.generation();
  }

  private BirthHistory history(NodeOrDevice source) {
    return cache.get(source, this::load);
  }

  private BirthHistory load(NodeOrDevice source) {
    List<Birth> births = new ArrayList<>();
    scan(
        source.id() + '\0',
        (key, value) -> births.add(BirthHistory.sharing(births, Birth.decode(value))));
    return new BirthHistory(births);
  }

  private void save(NodeOrDevice source, List<Birth> old, List<Birth> next) {
    if (readOnly || store == null || table == null) {
      return;
    }
    Changes changes = new Changes();
    long growth = 0;
    for (Birth birth : old) {
      if (!next.contains(birth)) {
        changes.remove(table, key(source, birth));
        growth -= cost(key(source, birth), birth.size());
      }
    }
    for (Birth birth : next) {
      if (!old.contains(birth)) {
        changes.put(table, key(source, birth), birth.encode());
        growth += cost(key(source, birth), birth.size());
      }
    }
    store.write(changes);
    bytes += growth;
  }

  private void dropOldest() {
    if (store == null || table == null) {
      return;
    }
    record Entry(byte[] key, long received, long cost) {}
    List<Entry> entries = new ArrayList<>();
    scan(
        "",
        (key, value) -> {
          byte[] time = Arrays.copyOfRange(key, key.length - Long.BYTES, key.length);
          entries.add(new Entry(key, Longs.fromByteArray(time), cost(key, value.length)));
        });
    entries.sort(Comparator.comparingLong(Entry::received));
    Changes changes = new Changes();
    long left = bytes;
    int dropped = 0;
    for (; dropped < entries.size() && left > maxBytes / 4 * 3; dropped++) {
      changes.remove(table, entries.get(dropped).key());
      left -= entries.get(dropped).cost();
    }
    store.write(changes);
    bytes = left;
    cache.invalidateAll();
    LOG.warn("Sparkplug births reached {} bytes, so the oldest {} were dropped", maxBytes, dropped);
  }

  private void scan(String prefix, BiConsumer<byte[], byte[]> visitor) {
    if (table != null) {
      table.scan(
          prefix.getBytes(UTF_8),
          (key, value) -> {
            visitor.accept(key, value);
            return true;
          });
    }
  }

  private static byte[] key(NodeOrDevice source, Birth birth) {
    return Bytes.concat((source.id() + '\0').getBytes(UTF_8), Longs.toByteArray(birth.received()));
  }

  private static long cost(byte[] key, int valueLength) {
    return Math.max(MIN_ENTRY_BYTES, key.length + valueLength);
  }

  private static int weight(NodeOrDevice source, BirthHistory history) {
    long definitions =
        history.births().stream()
            .map(Birth::definitions)
            .distinct()
            .mapToLong(MetricDefinitions::bytesInMemory)
            .sum();
    return Ints.saturatedCast(MIN_ENTRY_BYTES + 2L * source.id().length() + definitions);
  }
}
