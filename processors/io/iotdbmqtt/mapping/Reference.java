package io.iotdbmqtt.mapping;

import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Where a name, a time or a value comes from: the first of some places that has one.
 *
 * @param written as in the route, for reasons
 * @param name for a column that the route does not name; empty if none suggests itself
 */
record Reference(
    String written, String name, List<Function<RecordContext, @Nullable PayloadValue>> places) {

  /** A null counts as found, but gives way to a later place. */
  @Nullable PayloadValue find(RecordContext record) {
    PayloadValue found = null;
    for (int i = 0; i < places.size(); i++) {
      PayloadValue value = places.get(i).apply(record);
      if (value != null && value.type() != Type.NULL) {
        return value;
      }
      found = value == null ? found : value;
    }
    return found;
  }
}
