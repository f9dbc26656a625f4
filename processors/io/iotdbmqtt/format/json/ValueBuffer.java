package io.iotdbmqtt.format.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import java.io.IOException;
import java.util.Arrays;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/** Holds the {@code values} of an element, because their names and types may come after them. */
final class ValueBuffer {
  private enum Kind {
    PLAIN_NUMBER,
    SPELT_NUMBER,
    TEXT,
    NULL,
    NESTED
  }

  private @Nullable Kind[] kinds = new Kind[12];
  private double[] numbers = new double[12];
  private String[] texts = {};
  private int[] ends = new int[1];
  private int count;
  private int lists;
  private boolean listOfLists;

  /** Reads a list of values, or a list of such lists. */
  void read(JsonParser parser) throws IOException {
    count = 0;
    lists = 0;
    JsonToken token = parser.nextToken();
    listOfLists = token == JsonToken.START_ARRAY;
    if (!listOfLists) {
      readList(parser, token);
      return;
    }
    for (; token != JsonToken.END_ARRAY; token = parser.nextToken()) {
      if (token == JsonToken.START_ARRAY) {
        readList(parser, parser.nextToken());
      } else {
        parser.skipChildren();
        endList();
      }
    }
  }

  private void readList(JsonParser parser, JsonToken first) throws IOException {
    for (JsonToken token = first; token != JsonToken.END_ARRAY; token = parser.nextToken()) {
      if (count == numbers.length) {
        numbers = Arrays.copyOf(numbers, 2 * count);
        kinds = Arrays.copyOf(kinds, 2 * count);
      }
      if (Numbers.isPlain(parser)) {
        numbers[count] = parser.getDoubleValue();
        kinds[count] = Kind.PLAIN_NUMBER;
      } else {
        kinds[count] = readOther(parser, token);
      }
      count++;
    }
    endList();
  }

  private Kind readOther(JsonParser parser, JsonToken token) throws IOException {
    if (token.isStructStart()) {
      parser.skipChildren();
      return Kind.NESTED;
    }
    if (count >= texts.length) {
      texts = Arrays.copyOf(texts, numbers.length);
    }
    texts[count] = parser.getText();
    if (token == JsonToken.VALUE_NULL) {
      return Kind.NULL;
    }
    return token.isNumeric() ? Kind.SPELT_NUMBER : Kind.TEXT;
  }

  private void endList() {
    if (lists == ends.length) {
      ends = Arrays.copyOf(ends, 2 * lists);
    }
    ends[lists++] = count;
  }

  boolean isListOfLists() {
    return listOfLists;
  }

  boolean isEmpty() {
    return !listOfLists && count == 0;
  }

  int lists() {
    return lists;
  }

  int size(int list) {
    return ends[list] - start(list);
  }

  void copy(int list, int field, Row row, @Nullable TSDataType stated) {
    int cell = start(list) + field;
    Kind kind = kinds[cell];
    if (kind == Kind.PLAIN_NUMBER) {
      Values.setDouble(row, field, numbers[cell], stated);
    } else if (kind == Kind.SPELT_NUMBER) {
      Values.setNumber(row, field, texts[cell], stated);
    } else if (kind == Kind.TEXT) {
      Values.setText(row, field, texts[cell], stated);
    } else if (kind == Kind.NESTED) {
      throw new RefusedException("'values' holds a list or an object in place of its value");
    }
  }

  private int start(int list) {
    return list == 0 ? 0 : ends[list - 1];
  }
}
