package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import java.util.LinkedHashSet;
import java.util.Set;
import org.apache.camel.Exchange;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/** The records that a decoder makes of one message, and the reasons for the message's bad parts. */
final class TagRecords {
  private static final int MAX_REASONS = 10;

  private final ArrayNode records = JsonNodeFactory.instance.arrayNode();
  private final Set<String> reasons = new LinkedHashSet<>();

  /**
   * Adds a record, to which the caller adds where the tag belongs.
   *
   * @param type null to go by the value
   * @param time a missing node for none
   */
  ObjectNode add(String name, JsonNode value, @Nullable TSDataType type, JsonNode time) {
    ObjectNode record = records.addObject().put("name", name);
    record.set("value", value);
    if (type != null) {
      record.put("type", type.name());
    }
    if (!time.isMissingNode()) {
      record.set("time", time);
    }
    return record;
  }

  void refuse(String reason) {
    if (reasons.size() < MAX_REASONS) {
      reasons.add(reason);
    }
  }

  /** Makes the records the body. A message with bad parts and no good one fails. */
  void replaceBodyOf(Exchange exchange) {
    if (!reasons.isEmpty()) {
      String refusal = String.join("; ", reasons);
      if (records.isEmpty()) {
        throw new RefusedException(refusal);
      }
      Refusals.note(exchange, refusal);
    }
    exchange.getMessage().setBody(records);
  }
}
