package io.iotdbmqtt.mapping.decode;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.node.POJONode;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.temporal.Temporal;
import java.util.Collection;
import java.util.Date;
import java.util.Map;
import java.util.UUID;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Reads a body that Camel has parsed already, with {@code unmarshal} for example. */
@API(status = API.Status.INTERNAL)
public final class ParsedBodies {
  private ParsedBodies() {}

  /** Any other body is converted to bytes, and parsed by the mapping's kind. */
  public static boolean isParsed(@Nullable Object body) {
    return !(body instanceof byte[])
        && (body instanceof Map
            || body instanceof Collection
            || body instanceof JsonNode
            || body instanceof Number
            || body instanceof Boolean);
  }

  static PayloadValue convert(Object body, DecodeContext message) {
    return convert(body, 0, message);
  }

  private static PayloadValue convert(@Nullable Object given, int depth, DecodeContext message) {
    message.countValue(depth);
    Object value = given instanceof JsonNode node && !node.isContainerNode() ? plain(node) : given;
    PayloadValue container = PayloadValue.empty(Type.ARRAY);
    if (value instanceof Map<?, ?> map) {
      return object(map.entrySet(), depth, message);
    } else if (value instanceof JsonNode node && node.isObject()) {
      return object(node.properties(), depth, message);
    } else if (value instanceof Collection || value instanceof JsonNode) {
      for (Object element : (Iterable<?>) value) {
        container.append(convert(element, depth + 1, message));
      }
    } else if (value != null && value.getClass().isArray() && !(value instanceof byte[])) {
      for (int i = 0; i < Array.getLength(value); i++) {
        container.append(convert(Array.get(value, i), depth + 1, message));
      }
    } else {
      return single(value);
    }
    return container;
  }

  private static PayloadValue object(
      Collection<? extends Map.Entry<?, ?>> members, int depth, DecodeContext message) {
    PayloadValue object = PayloadValue.empty(Type.OBJECT);
    for (Map.Entry<?, ?> member : members) {
      object.put(String.valueOf(member.getKey()), convert(member.getValue(), depth + 1, message));
    }
    return object;
  }

  private static @Nullable Object plain(JsonNode node) {
    if (node instanceof BinaryNode binary) {
      return binary.binaryValue();
    }
    if (node instanceof POJONode pojo) {
      return pojo.getPojo();
    }
    if (node.isNumber()) {
      return node.numberValue();
    }
    return node.isNull() || node.isMissingNode() ? null : node.asText();
  }

  private static PayloadValue single(@Nullable Object value) {
    if (value == null) {
      return PayloadValue.empty(Type.NULL);
    } else if (value instanceof Number number) {
      return number(number);
    } else if (value instanceof byte[] bytes) {
      return PayloadValue.of(bytes);
    } else if (value instanceof Date date) {
      return PayloadValue.of(Type.WORD, Instant.ofEpochMilli(date.getTime()).toString());
    } else if (value instanceof CharSequence
        || value instanceof Boolean
        || value instanceof Character
        || value instanceof Temporal
        || value instanceof Enum
        || value instanceof UUID) {
      return PayloadValue.of(Type.WORD, value.toString());
    }
    throw new RefusedException(
        "the body holds a %s, which is no map, list or single value; marshal it to JSON first"
            .formatted(value.getClass().getName()));
  }

  private static PayloadValue number(Number number) {
    if (number instanceof Double) {
      return PayloadValue.of(number.doubleValue());
    } else if (number instanceof Float) {
      return PayloadValue.of(number.floatValue());
    } else if (number instanceof Long || number instanceof Integer) {
      return PayloadValue.of(number.longValue());
    } else if (number instanceof BigInteger integer) {
      return PayloadValue.of(new BigDecimal(integer));
    }
    return PayloadValue.of(Type.NUMBER, number.toString());
  }
}
