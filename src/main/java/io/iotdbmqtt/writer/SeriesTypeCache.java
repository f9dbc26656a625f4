package io.iotdbmqtt.writer;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import com.google.common.util.concurrent.RateLimiter;
import io.iotdbmqtt.iotdb.ErrorWording;
import io.iotdbmqtt.iotdb.ServerRelease;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Text;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/**
 * The types of existing series and columns, where they differ from what is sent. They are read from
 * IoTDB's refusals, which takes no look-up and no privilege to read. For one thread.
 */
final class SeriesTypeCache {
  private static final int MAX_WEIGHT = 2_000_000;
  private static final int ENTRY_WEIGHT = 8;
  private static final int DOUBTS_A_SECOND = 20;
  private static final int SHOWN_LETTERS = 60;
  private static final Set<TSDataType> NUMBERS =
      Set.of(TSDataType.INT32, TSDataType.INT64, TSDataType.FLOAT, TSDataType.DOUBLE);

  /** A series can be deleted and made anew, so what is known is put to IoTDB again. */
  private static final Duration TRUSTED_FOR = Duration.ofSeconds(5);

  private record Known(Map<String, TSDataType> types, long learnedAt) {}

  private final Cache<String, Known> byTarget =
      Caffeine.newBuilder()
          .maximumWeight(MAX_WEIGHT)
          .<String, Known>weigher((target, known) -> ENTRY_WEIGHT + known.types.size())
          .executor(Runnable::run)
          .build();
  private final Interner<Map<String, TSDataType>> shared = Interners.newWeakInterner();

  /** Each doubt costs two calls, so a large fleet is gone through more slowly. */
  private final RateLimiter doubts = RateLimiter.create(DOUBTS_A_SECOND);

  private final Diagnostics diagnostics;
  private boolean warnedOfText;
  private boolean anyKnown;

  SeriesTypeCache(Diagnostics diagnostics) {
    this.diagnostics = diagnostics;
  }

  /** The tablet in types that the release has: a TIMESTAMP as INT64, the other new ones as TEXT. */
  Tablet inTypesOf(ServerRelease release, Tablet tablet) {
    if (release.hasType(TSDataType.BLOB)) {
      return tablet;
    }
    TabletColumns columns = tablet.columns();
    Map<String, TSDataType> older = new HashMap<>();
    for (int column = 0; column < columns.fields().size(); column++) {
      TSDataType type = columns.types().get(column);
      if (!release.hasType(type)) {
        older.put(
            columns.fields().get(column),
            type == TSDataType.TIMESTAMP ? TSDataType.INT64 : TSDataType.TEXT);
      }
    }
    return older.isEmpty() ? tablet : Objects.requireNonNull(convert(tablet, older, true, true));
  }

  /**
   * The tablet in the known types. Null if it must go to IoTDB alone and as it is: because what is
   * known is old, or because nothing is refused but on IoTDB's own word.
   */
  @Nullable Tablet fitted(Tablet tablet) {
    Known known = anyKnown ? byTarget.getIfPresent(tablet.shape.toString()) : null;
    if (known == null || !differs(tablet, known.types)) {
      return tablet;
    }
    if (System.nanoTime() - known.learnedAt > TRUSTED_FOR.toNanos() && doubts.tryAcquire()) {
      byTarget.invalidate(tablet.shape.toString());
      return null;
    }
    return convert(tablet, known.types, false, false);
  }

  /**
   * Learns from IoTDB's answer to this one tablet, refuses the values that do not fit, and returns
   * the rest. Null if the answer is not about types.
   */
  @Nullable Tablet learn(Tablet tablet, String answer) {
    Map<String, TSDataType> found = new HashMap<>();
    for (String field : tablet.columns().fields()) {
      TSDataType type = ErrorWording.existingType(answer, tablet.shape.model(), field);
      if (type != null) {
        found.put(field, type);
      }
    }
    if (!differs(tablet, found)) {
      return null;
    }
    Known old = byTarget.getIfPresent(tablet.shape.toString());
    Map<String, TSDataType> all = new HashMap<>(old == null ? Map.of() : old.types);
    all.putAll(found);
    byTarget.put(
        tablet.shape.toString(),
        new Known(shared.intern(Map.copyOf(all)), old == null ? System.nanoTime() : old.learnedAt));
    anyKnown = true;
    warnOfNumbersInText(tablet, found);
    return convert(tablet, found, true, false);
  }

  private void warnOfNumbersInText(Tablet tablet, Map<String, TSDataType> existing) {
    TabletColumns columns = tablet.columns();
    for (int column = 0; column < columns.fields().size() && !warnedOfText; column++) {
      String field = columns.fields().get(column);
      TSDataType type = existing.get(field);
      if (NUMBERS.contains(columns.types().get(column))
          && (type == TSDataType.TEXT || type == TSDataType.STRING)) {
        warnedOfText = true;
        String part = tablet.shape.model().name().toLowerCase(Locale.ROOT);
        diagnostics.report(
            part + "/numbers-as-text",
            Diagnostic.warning(
                part,
                "Numbers are being stored as text, because their series is TEXT.",
                "Its first value was probably a word such as n/a. In a mapping, list such words in"
                    + " the option missing, or state the type in the option types. Then delete the"
                    + " series or rename the field, since a series keeps its type.",
                tablet.shape + "." + field));
      }
    }
  }

  private static boolean differs(Tablet tablet, Map<String, TSDataType> types) {
    TabletColumns columns = tablet.columns();
    for (int column = 0; column < columns.fields().size(); column++) {
      TSDataType type = types.get(columns.fields().get(column));
      if (type != null && type != columns.types().get(column)) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable Tablet convert(
      Tablet tablet, Map<String, TSDataType> types, boolean mayRefuse, boolean blobsAsText) {
    Shape shape = tablet.shape;
    int[] fields = tablet.fields();
    List<TSDataType> wanted =
        Arrays.stream(fields)
            .mapToObj(
                field ->
                    types.getOrDefault(
                        shape.fields().get(field), Objects.requireNonNull(tablet.type(field))))
            .toList();
    Tablet converted = new Tablet(shape, tablet.options, tablet.precision);
    for (Tablet.Entry entry : tablet.entries()) {
      Row from = entry.row();
      Row to = new Row(shape, entry.time(), tablet.precision);
      boolean hasPoint = false;
      for (int column = 0; column < fields.length; column++) {
        int field = fields[column];
        TSDataType type = wanted.get(column);
        if (from.type(field) == null) {
          continue;
        }
        if (blobsAsText && from.type(field) == TSDataType.BLOB) {
          to.setText(field, type, from.textAt(field));
          hasPoint = true;
        } else if (TypeConversion.copy(from, field, type, to)) {
          hasPoint = true;
        } else if (mayRefuse) {
          entry.write().refuse(() -> misfit(from, field, type));
        } else {
          return null;
        }
      }
      for (int label = 0; label < tablet.columns().labelCount(); label++) {
        to.setLabel(label, from.label(label));
      }
      if (hasPoint || Tablet.hasNoPoints(from)) {
        converted.add(new Tablet.Entry(to, entry.time(), entry.write()), PendingWrite.sizeOf(to));
      }
    }
    return converted;
  }

  private static String misfit(Row row, int field, TSDataType type) {
    return "%s %s.%s is %s, and the value '%s' does not fit"
        .formatted(
            row.shape().model() == Model.TREE ? "The series" : "The column",
            row.shape(),
            row.shape().fields().get(field),
            type,
            Text.printable(row.textAt(field), SHOWN_LETTERS));
  }
}
