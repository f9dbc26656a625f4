package io.iotdbmqtt.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.primitives.Ints;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;

/**
 * The last versions of each connection's metadata, in the home's store. New metadata renumbers the
 * ids, so a replayed message needs the version of its own time. Any thread may call it.
 */
final class SiemensMetadataStore {
  /** How far a burst can move the receive times of one topic ahead of another topic's. */
  private static final long LEAD_NANOS = TimeUnit.MILLISECONDS.toNanos(1100);

  private static final int MAX_VERSIONS = 16;
  private static final long MAX_STORED_BYTES = 256L << 20;
  private static final long MAX_CACHED_BYTES = 64L << 20;
  private static final int BYTES_PER_ENTRY = 200;

  record Version(long received, SiemensMetadata metadata) {}

  /**
   * As JSON, the stored value. Its key is the connector's instance, a slash and the connection.
   *
   * @param versions oldest first
   * @param complete whether the first version that we ever got is still among them
   */
  record History(List<Version> versions, boolean complete) {
    static final History NONE = new History(List.of(), true);

    /**
     * The version that applies to data; null if none is known to.
     *
     * @param hashVersion empty if the data names none
     * @param live whether the data is in its first pass, so that all metadata came before it
     */
    @Nullable SiemensMetadata forData(long received, String hashVersion, boolean live) {
      boolean byHash =
          !hashVersion.isEmpty()
              && versions.stream().anyMatch(version -> !version.metadata.hashVersion().isEmpty());
      long latest = live ? received + LEAD_NANOS : received;
      SiemensMetadata found = null;
      for (Version version : versions) {
        if (!byHash || version.metadata.hashVersion().equals(hashVersion)) {
          // Data that came before any metadata is read by the first, once it is replayed.
          if (version.received <= latest || (found == null && (byHash || complete))) {
            found = version.metadata;
          }
        }
      }
      return found;
    }

    /** Itself, if the metadata changes nothing, as a retained message that comes again. */
    History with(long received, SiemensMetadata metadata) {
      long now = Publication.nanos(Instant.now());
      List<Version> next = new ArrayList<>(versions);
      // A version of the future, after the clock was set back, would one day shadow this one.
      next.removeIf(old -> old.received > now + LEAD_NANOS);
      boolean known =
          next.stream()
              .filter(old -> old.received <= received)
              .reduce((earlier, later) -> later)
              .filter(last -> last.metadata.equals(metadata))
              .isPresent();
      if (!known) {
        next.removeIf(old -> old.received == received);
        next.add(new Version(received, metadata));
        next.sort(Comparator.comparingLong(Version::received));
      }
      if (next.size() > MAX_VERSIONS) {
        return new History(List.copyOf(next.subList(1, next.size())), false);
      }
      return next.equals(versions) ? this : new History(List.copyOf(next), complete);
    }

    int weight() {
      long points =
          versions.stream()
              .flatMap(version -> version.metadata.collections().values().stream())
              .flatMap(collection -> collection.entrySet().stream())
              .mapToLong(p -> BYTES_PER_ENTRY + p.getKey().length() + p.getValue().name().length())
              .sum();
      return Ints.saturatedCast(BYTES_PER_ENTRY + points);
    }
  }

  private final @Nullable Store store;
  private final @Nullable Table table;
  private final boolean readOnly;
  private final long maxBytes;
  private final Cache<String, History> cache =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_CACHED_BYTES)
          .<String, History>weigher((key, history) -> key.length() + history.weight())
          .build();
  private long bytes;

  SiemensMetadataStore(@Nullable Store store, boolean readOnly, long maxBytes) {
    this.store = store;
    this.readOnly = readOnly;
    this.maxBytes = maxBytes;
    table = store == null ? null : store.table("siemens-edge-metadata");
    if (table != null && !readOnly) {
      table.scan(
          new byte[0],
          (key, value) -> {
            bytes += cost(key, value);
            return true;
          });
    }
  }

  /** A trial reads the metadata of the server beside it, if there is one, and changes none. */
  static SiemensMetadataStore of(CamelContext context) {
    return Parts.get(
        context,
        SiemensMetadataStore.class,
        () ->
            new SiemensMetadataStore(Store.toRead(context), DryRun.is(context), MAX_STORED_BYTES));
  }

  History history(String app, String connection) {
    return cache.get(app + "/" + connection, this::load);
  }

  /** Returns once the metadata of all the connections is on disk. */
  synchronized void add(String app, Map<String, SiemensMetadata> connections, long received) {
    Changes changes = new Changes();
    List<Map.Entry<String, History>> changed = new ArrayList<>();
    long growth = 0;
    for (Map.Entry<String, SiemensMetadata> connection : connections.entrySet()) {
      String id = app + "/" + connection.getKey();
      History old = history(app, connection.getKey());
      History next = old.with(received, connection.getValue());
      if (next != old) {
        changed.add(Map.entry(id, next));
        if (table != null) {
          byte[] key = id.getBytes(UTF_8);
          byte[] value = encode(next);
          growth += cost(key, value) - table.get(key).map(was -> cost(key, was)).orElse(0L);
          changes.put(table, key, value);
        }
      }
    }
    if (store != null && !readOnly && !changes.isEmpty()) {
      if (growth > 0 && bytes + growth > maxBytes) {
        forget(changed.stream().map(Map.Entry::getKey).toList());
        throw new RefusedException(
            "the metadata of all connectors would be past the limit of " + maxBytes + " bytes");
      }
      store.write(changes);
      bytes += growth;
    }
    changed.forEach(entry -> cache.put(entry.getKey(), entry.getValue()));
  }

  /** Once newer metadata is refused, the older would give the ids wrong names. */
  private void forget(List<String> ids) {
    if (store == null || table == null) {
      return;
    }
    Changes changes = new Changes();
    long freed = 0;
    for (String id : ids) {
      byte[] key = id.getBytes(UTF_8);
      freed += table.get(key).map(value -> cost(key, value)).orElse(0L);
      changes.remove(table, key);
    }
    store.write(changes);
    bytes -= freed;
    cache.invalidateAll(ids);
  }

  private History load(String id) {
    byte[] stored = table == null ? null : table.get(id.getBytes(UTF_8)).orElse(null);
    try {
      return stored == null ? History.NONE : JsonBodies.MAPPER.readValue(stored, History.class);
    } catch (IOException e) {
      throw new RefusedException("the stored metadata is damaged: " + Text.cause(e));
    }
  }

  private static byte[] encode(History history) {
    try {
      return JsonBodies.MAPPER.writeValueAsBytes(history);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long cost(byte[] key, byte[] value) {
    return BYTES_PER_ENTRY + (long) key.length + value.length;
  }
}
