package io.iotdbmqtt.format.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.NameKey;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/** Turns one object after another into rows. Its keys may come in any order. */
final class JsonObjectReader {
  private static final LevenshteinDistance TYPOS = new LevenshteinDistance(2);

  private final Payload payload;
  private final Layouts<Object> layouts;
  private final RowCollector rows;
  private final NameKey names = new NameKey();
  private final ValueBuffer cells = new ValueBuffer();
  private final List<@Nullable Time> times = new ArrayList<>();
  private final Map<Integer, RefusedException> badTimes = new HashMap<>();
  private final List<String> typeNames = new ArrayList<>();
  private final List<String> unknownKeys = new ArrayList<>();
  private int present;
  private String device = "";
  private @Nullable Time time;

  JsonObjectReader(Payload payload, Layouts<Object> layouts, RowCollector rows) {
    this.payload = payload;
    this.layouts = layouts;
    this.rows = rows;
  }

  /** The layout for a {@link NameKey} of the measurements and then the device. */
  static Layout layout(Object key) {
    List<String> names = NameKey.unpack((String) key);
    String device = names.remove(names.size() - 1);
    try {
      device = Names.path(device);
    } catch (RefusedException e) {
      throw new RefusedException(JsonKey.DEVICE + ": " + e.getMessage());
    }
    return Layout.tree(device, names, Names::writtenNode);
  }

  /** Consumes the parser's current value, whether it is good or bad. */
  void read(JsonParser parser) throws IOException {
    if (parser.currentToken() != JsonToken.START_OBJECT) {
      rows.refuse("expected an object with a 'device', not " + Names.cite(parser.getText()));
      parser.skipChildren();
      return;
    }
    JsonStreamContext outside = parser.getParsingContext().getParent();
    try {
      readKeys(parser);
      addRows();
    } catch (RefusedException e) {
      rows.refuse(e);
      while (parser.getParsingContext() != outside) {
        parser.nextToken();
      }
    }
  }

  private void readKeys(JsonParser parser) throws IOException {
    present = 0;
    unknownKeys.clear();
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      JsonKey key = JsonKey.of(name);
      if (parser.nextToken() == JsonToken.VALUE_NULL) {
        continue;
      }
      if (key == null || (has(key) && !key.text.equals(name))) {
        unknownKeys.add(name);
        parser.skipChildren();
        continue;
      }
      present |= key.bit;
      try {
        readValue(key, parser);
      } catch (RefusedException e) {
        throw new RefusedException(key + ": " + e.getMessage());
      }
    }
  }

  private void readValue(JsonKey key, JsonParser parser) throws IOException {
    if (key != JsonKey.DEVICE && key != JsonKey.TIMESTAMP && !parser.isExpectedStartArrayToken()) {
      throw new RefusedException("expected a list, not " + Names.cite(parser.getText()));
    }
    switch (key) {
      case DEVICE -> device = text(parser);
      case TIMESTAMP -> time = payload.times().of(parser);
      case TIMESTAMPS -> readTimes(parser);
      case MEASUREMENTS -> readNames(parser);
      case VALUES -> cells.read(parser);
      case DATATYPES -> {
        typeNames.clear();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          typeNames.add(parser.currentToken() == JsonToken.VALUE_NULL ? "" : text(parser));
        }
      }
    }
  }

  private void readNames(JsonParser parser) throws IOException {
    names.clear();
    for (int count = 1; parser.nextToken() != JsonToken.END_ARRAY; count++) {
      Layout.checkWidth(count);
      if (parser.currentToken() == JsonToken.VALUE_STRING) {
        char[] text = parser.getTextCharacters();
        int from = parser.getTextOffset();
        names.add(text, from, from + parser.getTextLength());
      } else {
        names.add(parser.currentToken() == JsonToken.VALUE_NULL ? "" : text(parser));
      }
    }
  }

  private void readTimes(JsonParser parser) throws IOException {
    times.clear();
    badTimes.clear();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      try {
        times.add(payload.times().of(parser));
      } catch (RefusedException e) {
        badTimes.put(times.size(), e);
        times.add(null);
      }
    }
  }

  private static String text(JsonParser parser) throws IOException {
    if (parser.currentToken().isStructStart()) {
      throw new RefusedException("expected a name, not a list or an object");
    }
    return parser.getText();
  }

  private void addRows() {
    if (!has(JsonKey.DEVICE) || !has(JsonKey.MEASUREMENTS) || !has(JsonKey.VALUES)) {
      throw missingKeys();
    }
    names.add(device);
    Layout layout = layouts.get(names.pack(), JsonObjectReader::layout);
    if (has(JsonKey.DATATYPES) && typeNames.size() != layout.width()) {
      throw miscount(
          JsonKey.DATATYPES.toString(), typeNames.size(), JsonKey.MEASUREMENTS, layout.width());
    }
    if (has(JsonKey.TIMESTAMPS) && (cells.isListOfLists() || !has(JsonKey.TIMESTAMP))) {
      addTimedLists(layout);
    } else if (cells.isListOfLists()) {
      throw new RefusedException("'values' is a list of lists, which needs 'timestamps'");
    } else {
      addRow(layout, 0, has(JsonKey.TIMESTAMP) && time != null ? time : receiveTime());
    }
  }

  private void addTimedLists(Layout layout) {
    if (times.isEmpty() && cells.isEmpty()) {
      return;
    }
    if (!cells.isListOfLists()) {
      throw new RefusedException("with 'timestamps', 'values' must hold one list for each time");
    }
    if (cells.lists() != times.size()) {
      throw miscount(JsonKey.VALUES.toString(), cells.lists(), JsonKey.TIMESTAMPS, times.size());
    }
    for (int list = 0; list < times.size(); list++) {
      Time rowTime = times.get(list);
      if (rowTime != null) {
        addRow(layout, list, rowTime);
      } else {
        RefusedException bad = badTimes.get(list);
        String cause = bad == null ? "null is not a time" : bad.getMessage();
        rows.refuse("entry " + (list + 1) + " of 'timestamps': " + cause);
      }
    }
  }

  private void addRow(Layout layout, int list, Time rowTime) {
    int width = layout.width();
    if (cells.size(list) != width) {
      String values = cells.isListOfLists() ? "list " + (list + 1) + " of 'values'" : "'values'";
      rows.refuse(miscount(values, cells.size(list), JsonKey.MEASUREMENTS, width));
      return;
    }
    Row row = layout.newRow(rowTime);
    for (int field = 0; field < width; field++) {
      try {
        cells.copy(list, field, row, statedType(field));
      } catch (RefusedException e) {
        rows.refuse(layout.fieldName(field), e);
      }
    }
    layout.add(row, rows);
  }

  private @Nullable TSDataType statedType(int field) {
    if (!has(JsonKey.DATATYPES) || typeNames.get(field).isEmpty()) {
      return null;
    }
    try {
      return Values.type(typeNames.get(field));
    } catch (RefusedException e) {
      throw new RefusedException(JsonKey.DATATYPES + ": " + e.getMessage());
    }
  }

  /** A time under a wrong key must not turn into the receive time in silence. */
  private Time receiveTime() {
    for (String key : unknownKeys) {
      String word = key.toLowerCase(Locale.ROOT);
      if (word.equals("time")
          || word.equals("ts")
          || TYPOS.apply(word, JsonKey.TIMESTAMP.text) >= 0) {
        throw new RefusedException(
            "the key 'timestamp' is missing, and " + Names.cite(key) + " is not read as one");
      }
    }
    return payload.receiveTime();
  }

  private RefusedException missingKeys() {
    List<String> missing =
        List.of(JsonKey.DEVICE, JsonKey.MEASUREMENTS, JsonKey.VALUES).stream()
            .filter(key -> !has(key))
            .map(JsonKey::toString)
            .toList();
    List<String> unknown = unknownKeys.stream().limit(5).map(Names::cite).toList();
    return new RefusedException(
        "missing "
            + String.join(", ", missing)
            + (unknown.isEmpty() ? "" : " (unknown keys: " + String.join(", ", unknown) + ")"));
  }

  private static RefusedException miscount(String list, int size, JsonKey other, int otherSize) {
    return new RefusedException(
        list + " has " + size + " entries, but " + other + " has " + otherSize);
  }

  private boolean has(JsonKey key) {
    return (present & key.bit) != 0;
  }
}
