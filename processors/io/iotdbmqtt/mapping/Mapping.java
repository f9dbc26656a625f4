package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.mapping.OverwriteCheck.TimeSource;
import io.iotdbmqtt.mapping.decode.DecodeContext;
import io.iotdbmqtt.mapping.decode.Decoder;
import io.iotdbmqtt.mapping.decode.JsonDecoder;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.TimestampPrecision;
import io.iotdbmqtt.settings.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;

/**
 * A route's mapping, compiled. A {@link Decoder} parses documents, the {@link RecordFinder} finds
 * the records in them, and each that passes the {@link RecordFilter} becomes a row of its {@link
 * RowTarget}, its {@link RecordTime} and what the {@link FieldFlattener} finds. A wrong option
 * throws a {@link io.iotdbmqtt.support.SetupException} that names it.
 */
final class Mapping implements Format {
  /** Every record may repeat what lies around it, so the work needs a bound that is linear. */
  private static final int MAX_VALUES_PER_BYTE = 8;

  private static final int VALUES_ALWAYS_ALLOWED = 100_000;

  /** A payload that is packed or parsed may do as much as a plain one of the default size. */
  private static final int MAX_CREDITED_BYTES = 1 << 20;

  private final PayloadKind kind;
  private final CamelContext context;
  private final UnmatchedOptions unmatched;
  private final RecordFinder records;
  private final ReferenceParser references;
  private final List<EmbeddedField> embedded;
  private final @Nullable ByteLayout byteLayout;
  private final RecordFilter filter;
  private final RowTarget target;
  private final ValueConverter converter;
  private final TimestampPrecision precision;
  private final RecordTime time;
  private final FieldFlattener fields;
  private final Decoder decoder;

  /** Whether nothing tells the elements of a list apart as rows, so {@code keyBy} may name them. */
  private final boolean listMayBeRecord;

  private record EmbeddedField(Pointer pointer, UnmatchedOptions.Expectation expectation) {}

  /**
   * @param options as {@link PayloadKind#complete} leaves them
   */
  Mapping(PayloadKind kind, MappingOptions options, FormatOptions format, CamelContext context) {
    this.kind = kind;
    this.context = context;
    MissingValues missing = new MissingValues(options);
    List<ByteField> byteFields = ByteLayout.fieldsOf(options);
    unmatched = new UnmatchedOptions(options);
    records = new RecordFinder(options);
    references = new ReferenceParser(kind, options, records.depth(), byteFields, unmatched);
    OptionText texts = new OptionText("embedded", options.getEmbedded());
    embedded =
        texts.words().stream()
            .map(
                text ->
                    new EmbeddedField(Pointer.parse(texts, text), unmatched.expect(texts, text)))
            .toList();
    byteLayout = ByteLayout.of(options, byteFields, references);
    filter = new RecordFilter(options, references);
    target = RowTarget.of(options, references);
    converter = new ValueConverter(kind, options, missing);
    precision = TimestampPrecision.of(context);
    time = new RecordTime(options, format, references, missing, converter, precision);
    fields = new FieldFlattener(options, references, missing, unmatched);
    decoder =
        kind.decoder(options, missing, references.pointedFields(), Settings.of(context).home());
    listMayBeRecord =
        options.getKeyBy() != null
            && options.getEach() == null
            && options.getInterval() == null
            && references.pointedFields().isEmpty();
  }

  @Override
  public Model model() {
    return target.model();
  }

  @Override
  public void read(Payload payload, RowCollector rows) {
    new MessageMapper(payload, rows).read(null);
  }

  /**
   * For a body that an earlier step has parsed.
   *
   * @param payload gives the topic and the receive time, and has no bytes
   */
  RowCollector readParsed(Object body, Payload payload) {
    RowCollector rows = new RowCollector(model());
    try {
      new MessageMapper(payload, rows).read(body);
    } catch (RefusedException e) {
      rows.leave();
      rows.refuse(e);
    }
    return rows;
  }

  /** Maps one message. */
  private final class MessageMapper {
    private final Payload payload;
    private final RowCollector rows;
    private final List<String> levels;
    private final DecodeContext decoding;
    private final ValueConverter.ForMessage values;
    private @Nullable OverwriteCheck overwrites;
    private @Nullable SenmlUnits senmlUnits;
    private long allowance;
    private int documents;
    private int rowsMade;
    private boolean anyRecord;
    private boolean anyFlattened;

    MessageMapper(Payload payload, RowCollector rows) {
      this.payload = payload;
      this.rows = rows;
      levels = Arrays.asList(Topics.levels(payload.origin().topic()));
      boolean anyBytes = kind == PayloadKind.BINARY;
      decoding = new DecodeContext(payload, rows, anyBytes, this::addDocument);
      values = converter.forMessage(rows);
    }

    void read(@Nullable Object parsed) {
      int unpacked = parsed == null ? decoding.payload().bytes().length : MAX_CREDITED_BYTES;
      int size = Math.max(payload.bytes().length, Math.min(unpacked, MAX_CREDITED_BYTES));
      allowance = VALUES_ALWAYS_ALLOWED + (long) MAX_VALUES_PER_BYTE * size;
      try {
        if (parsed != null) {
          decoder.decodeParsed(parsed, decoding);
        } else if (unpacked > 0) {
          decoder.decode(decoding);
        }
      } catch (DecodeContext.LimitException e) {
        rows.clear();
        overwrites = null;
        anyRecord = false;
        throw e;
      } finally {
        if (overwrites != null) {
          overwrites.finish();
          TextSeriesCheck.run(rows);
        }
        if (anyRecord) {
          unmatched.report(rows, anyFlattened);
        }
      }
    }

    private void addDocument(PayloadValue value) {
      RecordContext document =
          RecordContext.ofDocument(value, documents++, levels, payload.origin());
      if (!embedded.isEmpty()) {
        (value.isBatch() ? value.children() : List.of(value))
            .forEach(part -> expandEmbedded(document.replacedBy(part)));
      }
      if (listMayBeRecord && value.isBatch() && fields.namesElementsOf(value)) {
        addRecord(document);
      } else {
        records.find(document, rows, this::addRecord);
      }
    }

    private void expandEmbedded(RecordContext document) {
      for (EmbeddedField field : embedded) {
        PayloadValue text = field.pointer().find(document);
        if (text != null) {
          field.expectation().meet();
          try {
            JsonDecoder.expand(text, decoding);
          } catch (DecodeContext.LimitException e) {
            throw e;
          } catch (RefusedException e) {
            rows.refuse(e);
            text.become(PayloadValue.empty(PayloadValue.Type.NULL));
          }
        }
      }
    }

    private void addRecord(RecordContext found) {
      if (allowance < 0) {
        throw new RefusedException("the records repeat too many values of what lies around them");
      }
      RecordContext record = found;
      // They count only once the record has passed the filter, which may look at the fields read.
      List<RefusedException> unreadBytes = List.of();
      if (byteLayout != null) {
        unreadBytes = new ArrayList<>();
        record = byteLayout.addTo(found, unreadBytes::add);
        allowance -= byteLayout.width();
      }
      references.takeFrom(record);
      // With each: /* and time: ../ts, the member ts is no record.
      if (found.value().isTaken() && !found.value().isContainer()) {
        return;
      }
      anyRecord = true;
      if (!filter.accepts(record)) {
        rows.skip();
        return;
      }
      unreadBytes.forEach(rows::refuse);
      try {
        if (kind == PayloadKind.SENML) {
          senmlUnits = senmlUnits == null ? SenmlUnits.of(context) : senmlUnits;
          senmlUnits.nameSeries(record, target, rows);
        }
        addRow(record);
      } catch (RefusedException e) {
        rows.refuse(e);
      }
    }

    private void addRow(RecordContext record) {
      RowTarget.Place place = target.placeOf(record);
      allowance -= place.labels().size();
      FieldFlattener.RecordFields flat = fields.newRecordFields();
      try {
        flat.addAll(record);
      } finally {
        allowance -= flat.visited();
      }
      anyFlattened = true;
      if (flat.names().isEmpty()) {
        return;
      }
      place = place.withLevels(flat.deviceLevels());
      Time own = time.of(record, payload, rows);
      Layout layout = place.columns().with(flat.names());
      Row row = layout.newRow(own == null ? payload.receiveTime() : own);
      for (int label = 0; label < place.labels().size(); label++) {
        row.setLabel(label, place.labels().get(label));
      }
      flat.writeTo(row, values, rows);
      layout.add(row, rows);
      if (++rowsMade > 1) {
        overwrites = overwrites == null ? new OverwriteCheck(rows, precision.get()) : overwrites;
        TimeSource source = time.isShared() ? TimeSource.SHARED : TimeSource.OWN;
        overwrites.checkNewRow(own == null ? TimeSource.RECEIVE_TIME : source);
      }
    }
  }
}
