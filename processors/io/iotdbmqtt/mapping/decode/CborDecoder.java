package io.iotdbmqtt.mapping.decode;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.cbor.CBORConstants;
import com.fasterxml.jackson.dataformat.cbor.CBORFactory;
import com.fasterxml.jackson.dataformat.cbor.CBORParser;
import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.TimeReader;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.time.ZoneOffset;
import java.util.concurrent.TimeUnit;
import org.apiguardian.api.API;

/** CBOR items (RFC 8949), one after another. A key that is a number becomes its digits. */
@API(status = API.Status.INTERNAL)
public final class CborDecoder implements Decoder {
  private static final CBORFactory FACTORY =
      CBORFactory.builder().disable(CBORFactory.Feature.INTERN_FIELD_NAMES).build();
  private static final int EPOCH_SECONDS_TAG = 1;
  private static final TimeReader SECONDS = new TimeReader(ZoneOffset.UTC, TimeUnit.SECONDS);

  private final boolean timesAsText;

  /**
   * @param timesAsText whether a number that is tagged as a time becomes ISO 8601, which needs no
   *     {@code timeUnit}
   */
  public CborDecoder(boolean timesAsText) {
    this.timesAsText = timesAsText;
  }

  @Override
  public void decode(DecodeContext message) {
    checkTags(message.payload().bytes());
    try (CBORParser parser = FACTORY.createParser(message.payload().bytes())) {
      while (parser.nextToken() != null) {
        message.emit(value(parser, 0, message));
      }
    } catch (IOException e) {
      String cause =
          e instanceof JsonProcessingException known ? known.getOriginalMessage() : Text.cause(e);
      throw new RefusedException("bad CBOR: " + Text.printable(cause));
    }
  }

  /**
   * Each tag wraps the item after it, and so is a level of nesting. The library gathers an item's
   * tags with no limit, and in quadratic time. Only the heads of the items are read here.
   */
  private static void checkTags(byte[] bytes) {
    int tags = 0;
    for (long at = 0; at < bytes.length; ) {
      int head = bytes[(int) at++] & 0xff;
      int majorType = head >> 5;
      int info = head & 0x1f;
      long argument = info < 24 ? info : 0;
      int argumentBytes = info >= 24 && info <= 27 ? 1 << (info - 24) : 0;
      for (; argumentBytes > 0 && at < bytes.length; argumentBytes--) {
        argument = Math.min(argument << 8 | bytes[(int) at++] & 0xff, Integer.MAX_VALUE);
      }
      tags = majorType == CBORConstants.MAJOR_TYPE_TAG ? tags + 1 : 0;
      if (tags > JsonParsing.MAX_NESTING) {
        throw DecodeContext.LimitException.ofNesting();
      }
      if (majorType == CBORConstants.MAJOR_TYPE_BYTES
          || majorType == CBORConstants.MAJOR_TYPE_TEXT) {
        at += argument;
      }
    }
  }

  private PayloadValue value(CBORParser parser, int depth, DecodeContext message)
      throws IOException {
    message.countValue(depth);
    JsonToken token = parser.currentToken();
    if (token == null) {
      throw new IOException("it is cut short");
    }
    return switch (token) {
      case START_OBJECT -> {
        PayloadValue object = PayloadValue.empty(Type.OBJECT);
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
          String key = parser.currentName();
          parser.nextToken();
          object.put(key, value(parser, depth + 1, message));
        }
        yield object;
      }
      case START_ARRAY -> {
        PayloadValue array = PayloadValue.empty(Type.ARRAY);
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          array.append(value(parser, depth + 1, message));
        }
        yield array;
      }
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT ->
          timesAsText && parser.getCurrentTag() == EPOCH_SECONDS_TAG
              ? time(number(parser))
              : number(parser);
      case VALUE_EMBEDDED_OBJECT ->
          parser.getEmbeddedObject() instanceof byte[] bytes
              ? PayloadValue.of(bytes)
              : PayloadValue.empty(Type.NULL);
      case VALUE_NULL -> PayloadValue.empty(Type.NULL);
      case VALUE_STRING, VALUE_TRUE, VALUE_FALSE -> PayloadValue.of(Type.WORD, parser.getText());
      default -> throw new IOException("a value is missing");
    };
  }

  private static PayloadValue number(CBORParser parser) throws IOException {
    return switch (parser.getNumberType()) {
      case INT, LONG -> PayloadValue.of(parser.getLongValue());
      case FLOAT -> PayloadValue.of(parser.getFloatValue());
      case DOUBLE -> PayloadValue.of(parser.getDoubleValue());
      case BIG_INTEGER, BIG_DECIMAL -> PayloadValue.of(parser.getDecimalValue());
    };
  }

  /** One that is out of range stays a number, to be refused with its record alone. */
  private static PayloadValue time(PayloadValue seconds) {
    try {
      return PayloadValue.of(
          Type.WORD, SECONDS.of(seconds.text()).toInstant(TimeUnit.SECONDS).toString());
    } catch (RefusedException e) {
      return seconds;
    }
  }
}
