package io.iotdbmqtt.mapping;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.TimeReader;
import io.iotdbmqtt.mapping.decode.Compression;
import io.iotdbmqtt.mapping.decode.DecodeContext;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.Settings;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apiguardian.api.API;

/** Shows a payload as a mapping sees it, to code that has no mapping, such as {@code suggest}. */
@API(status = API.Status.INTERNAL)
public final class PayloadInspector {
  /** The member that holds the text of an XML element which has attributes or children too. */
  public static final String OWN_TEXT = "";

  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private PayloadInspector() {}

  /**
   * The documents of a payload, such as the lines of CSV. In CSV, XML and pairs every value is
   * text. A payload that is not wholly of the kind throws a {@link RefusedException}.
   *
   * @param kind what follows {@code mapping:}, of those that need no option
   */
  public static List<JsonNode> decode(String kind, byte[] payload) {
    MappingOptions options = new MappingOptions();
    FormatOptions format = FormatOptions.of(Settings.of(Map.of()));
    RowCollector rows = new RowCollector(Model.TREE);
    List<JsonNode> documents = new ArrayList<>();
    PayloadKind named = PayloadKind.named(kind);
    named
        .decoder(options, new MissingValues(options), Set.of(), Path.of(""))
        .decode(
            new DecodeContext(
                new Payload(payload, new Origin("", "", null, Instant.now()), format),
                rows,
                named == PayloadKind.BINARY,
                document -> documents.add(toJson(document))));
    String refusal = rows.refusal();
    if (refusal != null) {
      throw new RefusedException(refusal);
    }
    return documents;
  }

  /** The same array if it is neither gzip nor zlib. */
  public static byte[] unpack(byte[] payload) {
    return Compression.unpack(payload, true);
  }

  /** Whether a mapping reads this text as a time with no {@code timePattern}. A number is none. */
  public static boolean isWrittenTime(String text) {
    String time = text.strip();
    return !Numbers.isDecimal(time) && (TimeReader.isIso(time) || WrittenTimes.toIso(time) != null);
  }

  private static JsonNode toJson(PayloadValue value) {
    return switch (value.type()) {
      case OBJECT -> {
        ObjectNode object = NODES.objectNode();
        if (value.hasText()) {
          object.put(OWN_TEXT, value.text());
        }
        value.children().forEach(member -> object.set(member.key(), toJson(member)));
        yield object;
      }
      case ARRAY -> {
        ArrayNode array = NODES.arrayNode();
        value.children().forEach(element -> array.add(toJson(element)));
        yield array;
      }
      case NULL -> NODES.nullNode();
      case PLAIN, NUMBER -> number(value.text());
      case BYTES -> NODES.binaryNode(value.bytes());
      case TEXT -> NODES.textNode(value.text());
      case WORD ->
          value.text().equals("true") || value.text().equals("false")
              ? NODES.booleanNode(Boolean.parseBoolean(value.text()))
              : NODES.textNode(value.text());
    };
  }

  private static JsonNode number(String text) {
    if (Numbers.isInteger(text)) {
      BigInteger integer = new BigInteger(text);
      return integer.bitLength() < Long.SIZE
          ? NODES.numberNode(integer.longValue())
          : NODES.numberNode(integer);
    }
    BigDecimal exact = ValueConverter.exactNumber(text);
    return exact == null ? NODES.numberNode(Double.parseDouble(text)) : NODES.numberNode(exact);
  }
}
