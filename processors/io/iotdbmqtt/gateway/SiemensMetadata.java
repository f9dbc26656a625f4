package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import io.iotdbmqtt.message.RefusedException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/**
 * What a connector's metadata says of one connection. As JSON, it is part of the stored format.
 *
 * @param hashVersion by which data may name this metadata; empty if it has none
 * @param collections the data points of each collection, by id
 */
record SiemensMetadata(String hashVersion, Map<String, Map<String, DataPoint>> collections) {
  record DataPoint(String name, String dataType) {
    /** Numbers are DOUBLE where that is exact, so that a tag may change from Int to Real. */
    @Nullable TSDataType seriesType() {
      return switch (dataType.toLowerCase(Locale.ROOT).replace("array", "").strip()) {
        case "bool", "boolean" -> TSDataType.BOOLEAN;
        case "sint", "usint", "int", "uint", "dint", "udint", "real", "lreal" -> TSDataType.DOUBLE;
        case "byte", "word", "dword" -> TSDataType.DOUBLE;
        case "lint", "ulint", "lword" -> TSDataType.INT64;
        case "string", "wstring", "char", "wchar" -> TSDataType.TEXT;
        default -> null;
      };
    }
  }

  /** By the name that each connection has in the topics of its data. */
  static Map<String, SiemensMetadata> parse(JsonNode message) {
    if (!message.path("connections").isArray()) {
      throw new RefusedException("the metadata has no list 'connections'");
    }
    String hashVersion = message.path("hashVersion").asText("");
    Map<String, SiemensMetadata> connections = new LinkedHashMap<>();
    for (JsonNode connection : message.get("connections")) {
      for (JsonNode collection : connection.path("dataPoints")) {
        SiemensTopic topic = SiemensTopic.ofData(collection.path("topic").asText());
        Map<String, DataPoint> points =
            connections
                .computeIfAbsent(
                    topic == null ? connection.path("name").asText() : topic.connection(),
                    name -> new SiemensMetadata(hashVersion, new LinkedHashMap<>()))
                .collections()
                .computeIfAbsent(
                    topic == null ? collection.path("name").asText() : topic.collection(),
                    name -> new LinkedHashMap<>());
        for (JsonNode point : collection.path("dataPointDefinitions")) {
          points.put(
              point.path("id").asText(),
              new DataPoint(point.path("name").asText(), point.path("dataType").asText()));
        }
      }
    }
    return connections;
  }

  /** An id holds for the whole connection, unless two of its collections both use it. */
  @Nullable DataPoint find(String collection, String id) {
    DataPoint own = collections.getOrDefault(collection, Map.of()).get(id);
    if (own != null) {
      return own;
    }
    List<DataPoint> others =
        collections.values().stream().filter(c -> c.containsKey(id)).map(c -> c.get(id)).toList();
    return others.size() == 1 ? others.get(0) : null;
  }
}
