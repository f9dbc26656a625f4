package io.iotdbmqtt.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.hash.Hashing;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Parts;
import java.util.List;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;

/**
 * The unit with which each SenML name was first seen, in the home's store. Only the unit tells the
 * quantities of one name apart (RFC 8428, section 5.1.3), so any other gets a series of its own. A
 * key is the hash of the device and the name. Any thread may call it.
 */
final class SenmlUnits {
  private static final String TABLE = "senml-units";
  private static final long MAX_STORED = 1_000_000;
  private static final long MAX_CACHED_BYTES = 24L << 20;
  private static final int BYTES_PER_ENTRY = 180;

  private static final PayloadWarning FULL =
      new PayloadWarning(
          TABLE,
          "No more units of SenML names can be remembered across restarts.",
          "Check that no sender puts a counter or a time into its names.",
          "The units of " + MAX_STORED + " SenML names are stored, and those of new ones are not.");

  private final @Nullable Store store;
  private final boolean readOnly;
  private final long maxStored;
  private final Cache<String, String> cache =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_CACHED_BYTES)
          .<String, String>weigher((key, unit) -> BYTES_PER_ENTRY + key.length() + unit.length())
          .build();
  private long stored;

  SenmlUnits(@Nullable Store store, boolean readOnly, long maxStored) {
    this.store = store;
    this.readOnly = readOnly;
    this.maxStored = maxStored;
    if (store != null && !readOnly) {
      store.table(TABLE).scan(new byte[0], (key, unit) -> ++stored < maxStored);
    }
  }

  /** A trial reads the units of the server beside it, if there is one, and changes none. */
  static SenmlUnits of(CamelContext context) {
    return Parts.get(
        context,
        SenmlUnits.class,
        () -> new SenmlUnits(Store.toRead(context), DryRun.is(context), MAX_STORED));
  }

  /** Gives a resolved record the name of its series: with its unit if need be, and with _sum. */
  void nameSeries(RecordContext record, RowTarget target, RowCollector rows) {
    PayloadValue resolved = record.value();
    String name = text(resolved, "n");
    String unit = FieldFlattener.bounded(text(resolved, "u"));
    String series = name;
    if (!unit.isEmpty()
        && !unit.equals(firstUnit(keyOf(target.placeOf(record), name), unit, rows))) {
      series += "_" + unit;
    }
    series += resolved.child("sum") == null ? "" : "_sum";
    if (!series.equals(name)) {
      resolved.put("n", PayloadValue.of(PayloadValue.Type.TEXT, series));
    }
  }

  String firstUnit(String key, String unit, RowCollector rows) {
    String known = cache.getIfPresent(key);
    return known == null ? loadOrStore(key, unit, rows) : known;
  }

  /**
   * It needs no fsync: the message's release follows in the same file, so it cannot get there
   * first.
   */
  private synchronized String loadOrStore(String key, String unit, RowCollector rows) {
    String first = cache.getIfPresent(key);
    if (first == null && store != null) {
      byte[] hash = Hashing.sha256().hashString(key, UTF_8).asBytes();
      first = store.table(TABLE).get(hash).map(bytes -> new String(bytes, UTF_8)).orElse(null);
      if (first == null && stored >= maxStored) {
        rows.warn(FULL);
      } else if (first == null && !readOnly) {
        store.writeUnsynced(new Changes().put(store.table(TABLE), hash, unit.getBytes(UTF_8)));
        stored++;
      }
    }
    first = first == null ? unit : first;
    cache.put(key, first);
    return first;
  }

  /** Part of the stored format. Attributes are left out, since one may be the unit itself. */
  private static String keyOf(RowTarget.Place place, String name) {
    List<String> tags = place.labels().subList(0, place.columns().tags().size());
    return String.join("\0", place.columns().path())
        + "\0\0"
        + String.join("\0", tags)
        + "\0\0"
        + name;
  }

  private static String text(PayloadValue record, String label) {
    PayloadValue field = record.child(label);
    return field != null && field.hasText() ? field.text() : "";
  }
}
