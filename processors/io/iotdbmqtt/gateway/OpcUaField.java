package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Set;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/**
 * One field of an OPC UA DataSet, without the Variant or DataValue around it (OPC 10000-6, 5.4).
 *
 * @param value a null node if it has none
 * @param type null where the encoding does not say, or any number will do
 * @param quality null if the field has no status of its own
 */
record OpcUaField(
    JsonNode value,
    @Nullable TSDataType type,
    @Nullable OpcUaQuality quality,
    JsonNode sourceTime,
    JsonNode serverTime) {
  private static final int STATUS_CODE = 19;
  private static final Set<String> VARIANT = Set.of("Type", "Body", "Dimensions");
  private static final Set<String> STATUS = Set.of("Code", "Symbol");
  private static final Set<String> LOCALIZED_TEXT = Set.of("Locale", "Text");
  private static final Set<String> EXTENSION_OBJECT = Set.of("TypeId", "Encoding", "Body");
  private static final Set<String> DATA_VALUE =
      Set.of(
          "UaType",
          "Value",
          "Dimensions",
          "Status",
          "StatusCode",
          "SourceTimestamp",
          "SourcePicoseconds",
          "ServerTimestamp",
          "ServerPicoseconds");

  static OpcUaField of(JsonNode field) {
    if (field.path("Type").isInt() && hasOnly(field, VARIANT)) {
      return variant(field.get("Type").intValue(), field.path("Body"));
    }
    if (isDataValue(field)) {
      return dataValue(field);
    }
    // A publisher sends the status of a bad field in place of its value.
    if (hasOnly(field, STATUS) && OpcUaQuality.of(field) == OpcUaQuality.BAD) {
      return plain(NullNode.instance, null, OpcUaQuality.BAD);
    }
    if (field.has("Text") && hasOnly(field, LOCALIZED_TEXT)) {
      return plain(field.get("Text"), TSDataType.TEXT, null);
    }
    if (field.has("TypeId") && hasOnly(field, EXTENSION_OBJECT)) {
      return of(field.path("Body"));
    }
    return plain(withPlainMembers(field), null, null);
  }

  /**
   * A structure may have a member Status too, so that alone makes no DataValue unless it is bad.
   */
  private static boolean isDataValue(JsonNode field) {
    if (field.has("Value") && (field.has("SourceTimestamp") || field.has("StatusCode"))) {
      return true;
    }
    boolean onlyStatus = field.size() == 1 && field.has("Status");
    return hasOnly(field, DATA_VALUE)
        && (!onlyStatus || OpcUaQuality.of(field.get("Status")) == OpcUaQuality.BAD);
  }

  private static OpcUaField dataValue(JsonNode field) {
    OpcUaField inner = variant(field.path("UaType").asInt(), field.path("Value"));
    OpcUaQuality quality = OpcUaQuality.of(JsonBodies.first(field, "StatusCode", "Status"));
    return new OpcUaField(
        inner.value,
        inner.type,
        quality == null ? inner.quality : quality,
        field.has("SourceTimestamp") ? field.get("SourceTimestamp") : inner.sourceTime,
        field.has("ServerTimestamp") ? field.get("ServerTimestamp") : inner.serverTime);
  }

  private static OpcUaField variant(int builtInType, JsonNode body) {
    if (builtInType == STATUS_CODE && OpcUaQuality.of(body) == OpcUaQuality.BAD) {
      return plain(NullNode.instance, null, OpcUaQuality.BAD);
    }
    OpcUaField inner = of(body);
    TSDataType type =
        switch (builtInType) {
          case 1 -> TSDataType.BOOLEAN;
          case 2, 3, 4, 5, 6, 7, 10, 11 -> TSDataType.DOUBLE;
          case 8, 9 -> TSDataType.INT64;
          // String, DateTime, Guid, ByteString and XmlElement.
          case 12, 13, 14, 15, 16 -> TSDataType.TEXT;
          default -> inner.type;
        };
    return new OpcUaField(inner.value, type, inner.quality, inner.sourceTime, inner.serverTime);
  }

  private static OpcUaField plain(
      JsonNode value, @Nullable TSDataType type, @Nullable OpcUaQuality quality) {
    return new OpcUaField(
        value, type, quality, MissingNode.getInstance(), MissingNode.getInstance());
  }

  /** The members of a structure and the elements of an array may be Variants themselves. */
  private static JsonNode withPlainMembers(JsonNode value) {
    if (value.isArray()) {
      ArrayNode elements = JsonNodeFactory.instance.arrayNode();
      value.forEach(element -> elements.add(of(element).valueUnlessBad()));
      return elements;
    }
    if (value.isObject()) {
      ObjectNode members = JsonNodeFactory.instance.objectNode();
      value.properties().forEach(m -> members.set(m.getKey(), of(m.getValue()).valueUnlessBad()));
      members.remove("UaTypeId");
      return members;
    }
    return value.isMissingNode() ? NullNode.instance : value;
  }

  private JsonNode valueUnlessBad() {
    return quality == OpcUaQuality.BAD ? NullNode.instance : value;
  }

  /** Whether it is an object that has members, and none but these. */
  static boolean hasOnly(JsonNode object, Set<String> names) {
    return object.isObject()
        && !object.isEmpty()
        && object.properties().stream().allMatch(member -> names.contains(member.getKey()));
  }
}
