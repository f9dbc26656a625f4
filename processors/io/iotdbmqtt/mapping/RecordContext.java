package io.iotdbmqtt.mapping;

import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.message.Origin;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A record, and all that the options can refer to from there.
 *
 * @param outer the record that {@code ../} leads to
 * @param keys what each {@code *} of the option {@code each} has matched
 * @param position in the innermost list of records, from 0
 * @param layoutFields what the option {@code layout} has read, which counts as the record's own
 * @param levels of the topic
 */
record RecordContext(
    PayloadValue value,
    @Nullable RecordContext outer,
    List<String> keys,
    int position,
    @Nullable PayloadValue layoutFields,
    List<String> levels,
    Origin origin) {

  static RecordContext ofDocument(
      PayloadValue document, int position, List<String> levels, Origin origin) {
    return new RecordContext(document, null, List.of(), position, null, levels, origin);
  }

  /** A record within this one. */
  RecordContext enter(PayloadValue inner) {
    return new RecordContext(inner, this, keys, position, null, levels, origin);
  }

  /** As {@link #enter}, for a match of {@code *}. */
  RecordContext enterMatch(PayloadValue inner) {
    List<String> longer = new ArrayList<>(keys);
    longer.add(inner.key());
    return new RecordContext(inner, this, longer, inner.index(), null, levels, origin);
  }

  /** An element of this batch, which stands in its place. */
  RecordContext replacedBy(PayloadValue element) {
    List<String> ownKeys = keys.isEmpty() ? List.of(element.key()) : keys;
    return new RecordContext(element, outer, ownKeys, element.index(), null, levels, origin);
  }

  RecordContext withValue(PayloadValue other) {
    return new RecordContext(other, outer, keys, position, layoutFields, levels, origin);
  }

  RecordContext withLayoutFields(PayloadValue fields) {
    return new RecordContext(value, outer, keys, position, fields, levels, origin);
  }
}
