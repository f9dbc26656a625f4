package io.iotdbmqtt.format.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.RowCollector;
import java.io.IOException;

/** Walks the JSON documents of one payload, and finds its way on after a broken one. */
final class JsonDocumentReader {
  private static final int MAX_BROKEN = 1000;

  private final JsonObjectReader element;
  private final RowCollector rows;
  private int documents;

  JsonDocumentReader(JsonObjectReader element, RowCollector rows) {
    this.element = element;
    this.rows = rows;
  }

  void read(byte[] text) {
    try {
      readFrom(text, 0);
    } catch (IOException e) {
      if (!(e instanceof JsonParseException && readLeniently(text))) {
        readOnAfter(e, text);
      }
    }
  }

  private void readFrom(byte[] text, int from) throws IOException {
    try (JsonParser parser = JsonParsing.FACTORY.createParser(text, from, text.length - from)) {
      while (parser.nextToken() != null) {
        if (++documents > 1) {
          rows.enter("document", documents);
        }
        if (parser.currentToken() == JsonToken.START_ARRAY) {
          String kind = documents == 1 ? "element" : "document " + documents + ", element";
          for (int number = 1; parser.nextToken() != JsonToken.END_ARRAY; number++) {
            rows.enter(kind, number);
            element.read(parser);
          }
        } else {
          element.read(parser);
        }
      }
    } finally {
      rows.leave();
    }
  }

  /** The built-in service reads with Gson, which lets devices leave out quotes, and more. */
  private boolean readLeniently(byte[] text) {
    String strict;
    try {
      strict =
          Names.wellFormed(
              com.google.gson.JsonParser.parseString(new String(text, UTF_8)).toString());
    } catch (RuntimeException notEvenLenient) {
      return false;
    }
    rows.clear();
    documents = 0;
    try {
      readFrom(strict.getBytes(UTF_8), 0);
    } catch (IOException e) {
      rows.refuse(JsonParsing.refusal(e));
    }
    return true;
  }

  /** Goes on at the next line that opens an object. */
  private void readOnAfter(IOException firstFailure, byte[] text) {
    IOException failure = firstFailure;
    int from = 0;
    int linesBefore = 0;
    for (int broken = 1; broken < MAX_BROKEN; broken++) {
      rows.refuse(JsonParsing.refusal(failure, linesBefore));
      if (!(failure instanceof JsonParseException syntax)) {
        return;
      }
      // A document that is cut short fails at the first character of the next one.
      int next = from + (int) Math.max(1, syntax.getLocation().getByteOffset() - 1);
      while (next < text.length && !(text[next] == '{' && text[next - 1] == '\n')) {
        next++;
      }
      if (next >= text.length) {
        return;
      }
      for (; from < next; from++) {
        linesBefore += text[from] == '\n' ? 1 : 0;
      }
      try {
        readFrom(text, from);
        return;
      } catch (IOException e) {
        failure = e;
      }
    }
    rows.refuse(JsonParsing.refusal(failure, linesBefore));
  }
}
