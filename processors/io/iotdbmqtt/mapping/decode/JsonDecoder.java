package io.iotdbmqtt.mapping.decode;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import java.io.IOException;
import java.util.function.Predicate;
import org.apiguardian.api.API;

/** JSON documents, one after another. */
@API(status = API.Status.INTERNAL)
public final class JsonDecoder implements Decoder {
  /** ThingsBoard takes {@code {temperature:25}}, so its devices send that. */
  private static final JsonFactory LENIENT =
      JsonParsing.FACTORY
          .rebuild()
          .enable(JsonReadFeature.ALLOW_UNQUOTED_FIELD_NAMES, JsonReadFeature.ALLOW_SINGLE_QUOTES)
          .build();

  /** A larger number with a fraction may be a time, of which every digit counts. */
  private static final double SMALL = 1e6;

  private final Predicate<String> meansNoPoint;

  /**
   * @param meansNoPoint whether a payload that is no JSON, such as "unavailable", is to be expected
   */
  public JsonDecoder(Predicate<String> meansNoPoint) {
    this.meansNoPoint = meansNoPoint;
  }

  @Override
  public void decode(DecodeContext message) {
    PayloadValue open = null;
    try (JsonParser parser = LENIENT.createParser(message.payload().utf8())) {
      while (parser.nextToken() != null) {
        open = begin(parser, message);
        fill(open, parser, message);
        message.emit(open);
        open = null;
      }
    } catch (IOException e) {
      if (open != null && open.isBatch()) {
        message.emit(open);
      }
      if (!meansNoPoint.test(message.payload().text())) {
        throw JsonParsing.refusal(e);
      }
    }
  }

  /** Turns text that holds an object or an array into that. */
  public static void expand(PayloadValue text, DecodeContext message) {
    if (text.type() != Type.WORD) {
      return;
    }
    try (JsonParser parser = LENIENT.createParser(Names.wellFormed(text.text()).getBytes(UTF_8))) {
      PayloadValue inner =
          parser.nextToken() == null ? PayloadValue.empty(Type.NULL) : whole(parser, message);
      if (parser.nextToken() != null) {
        throw new RefusedException(Names.cite(text.key()) + " holds more than one document");
      }
      if (inner.isContainer() || inner.type() == Type.NULL) {
        text.become(inner);
      }
    } catch (IOException e) {
      throw new RefusedException(
          Names.cite(text.key()) + ": " + JsonParsing.refusal(e).getMessage());
    }
  }

  private static PayloadValue begin(JsonParser parser, DecodeContext message) throws IOException {
    // The parser checks the depth itself.
    message.countValue(0);
    JsonToken token = parser.currentToken();
    if (token.isNumeric()) {
      boolean plain =
          Numbers.isPlain(parser)
              && (token == JsonToken.VALUE_NUMBER_INT || Math.abs(parser.getDoubleValue()) < SMALL);
      return plain
          ? PayloadValue.of(parser.getDoubleValue())
          : PayloadValue.of(Type.NUMBER, parser.getText());
    }
    return switch (token) {
      case START_OBJECT -> PayloadValue.empty(Type.OBJECT);
      case START_ARRAY -> PayloadValue.empty(Type.ARRAY);
      case VALUE_NULL -> PayloadValue.empty(Type.NULL);
      default -> PayloadValue.of(Type.WORD, parser.getText());
    };
  }

  /** Adds a child only once it is whole, so that a broken batch keeps its good records. */
  private static void fill(PayloadValue value, JsonParser parser, DecodeContext message)
      throws IOException {
    if (value.type() == Type.OBJECT) {
      for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
        parser.nextToken();
        value.put(key, whole(parser, message));
      }
    } else if (value.type() == Type.ARRAY) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        value.append(whole(parser, message));
      }
    }
  }

  private static PayloadValue whole(JsonParser parser, DecodeContext message) throws IOException {
    PayloadValue value = begin(parser, message);
    fill(value, parser, message);
    return value;
  }
}
