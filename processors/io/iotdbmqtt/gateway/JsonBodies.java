package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.TimeReader;
import io.iotdbmqtt.mapping.PayloadInspector;
import io.iotdbmqtt.message.Origin;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;

/** Parses a body as JSON, within the limits that every format has. */
final class JsonBodies {
  static final ObjectMapper MAPPER = new ObjectMapper();
  private static final FormatOptions UTF_8 =
      new FormatOptions(StandardCharsets.UTF_8, new TimeReader(ZoneOffset.UTC, null));

  private JsonBodies() {}

  /** The documents of the body, which may be compressed. An empty body has none. */
  static List<JsonNode> documents(Exchange exchange, Origin origin) throws InvalidPayloadException {
    Object body = exchange.getMessage().getBody();
    if (body == null) {
      return List.of();
    }
    if (body instanceof JsonNode parsed) {
      return List.of(parsed);
    }
    byte[] bytes = PayloadInspector.unpack(exchange.getMessage().getMandatoryBody(byte[].class));
    List<JsonNode> documents = new ArrayList<>();
    try (JsonParser parser = new Payload(bytes, origin, UTF_8).json()) {
      while (parser.nextToken() != null) {
        documents.add(MAPPER.readTree(parser));
      }
      return documents;
    } catch (IOException e) {
      throw JsonParsing.refusal(e);
    }
  }

  /** The first of the members that has a value; a missing node if none has. */
  static JsonNode first(JsonNode object, String... names) {
    for (String name : names) {
      if (object.hasNonNull(name)) {
        return object.get(name);
      }
    }
    return MAPPER.missingNode();
  }
}
