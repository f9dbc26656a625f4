package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.gateway.SiemensMetadata.DataPoint;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.RefusedException;
import java.util.List;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.Processor;
import org.apiguardian.api.API;

/**
 * Turns the messages of Siemens Industrial Edge's Databus into a list of records for {@code
 * mapping:json}, one for each value. It keeps the metadata, which gives the ids their names and
 * types, so metadata and data must pass through one route.
 *
 * <p>A record has {@code app}, {@code connection}, {@code collection}, {@code name}, {@code value}
 * and {@code qc} (0 is bad, 1 uncertain, 2 and 3 good), and where they are known, {@code type} and
 * {@code time}.
 */
@API(status = API.Status.STABLE)
public final class SiemensEdgeDecoder implements Processor {
  private static final int GOOD = 3;
  private static final long MAX_REMEMBERED_BYTES = 8L << 20;

  /** The latest receive time of each topic. A message that is not later is being replayed. */
  private final Cache<String, Long> latest =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_REMEMBERED_BYTES)
          .<String, Long>weigher((topic, time) -> 100 + 2 * topic.length())
          .build();

  @Override
  public void process(Exchange exchange) throws InvalidPayloadException {
    Origin origin = Origin.of(exchange);
    String app = SiemensTopic.appOfMetadata(origin.topic());
    SiemensTopic topic = SiemensTopic.ofData(origin.topic());
    if (app == null && topic == null) {
      throw new RefusedException(
          "only data points in JSON are read, on ie/d/j/simatic/v1/{app}/dp/r/{connection}/...");
    }
    SiemensMetadataStore store = SiemensMetadataStore.of(exchange.getContext());
    TagRecords records = new TagRecords();
    boolean live = topic != null && isLive(exchange, origin);
    for (JsonNode message : JsonBodies.documents(exchange, origin)) {
      if (topic != null) {
        addData(message, topic, metadataFor(message, topic, origin, live, store), records);
      } else if (app != null) {
        store.add(app, SiemensMetadata.parse(message), origin.receivedNanos());
      }
    }
    records.replaceBodyOf(exchange);
  }

  private boolean isLive(Exchange exchange, Origin origin) {
    Long before = latest.getIfPresent(origin.topic());
    latest.asMap().merge(origin.topic(), origin.receivedNanos(), Math::max);
    Delivery delivery = Delivery.of(exchange);
    return (delivery == null || !delivery.isRepeat())
        && (before == null || before < origin.receivedNanos());
  }

  private static SiemensMetadata metadataFor(
      JsonNode data, SiemensTopic topic, Origin origin, boolean live, SiemensMetadataStore store) {
    String hashVersion = data.path("mdHashVer").asText("");
    SiemensMetadata metadata =
        store
            .history(topic.app(), topic.connection())
            .forData(origin.receivedNanos(), hashVersion, live);
    if (metadata == null) {
      throw new RefusedException(
          ("no metadata%s names the ids of the connection %s. Let the topic"
                  + " ie/m/j/simatic/v1/%s/dp reach this route too, and then replay this message")
              .formatted(
                  hashVersion.isEmpty() ? "" : " of the version " + Names.cite(hashVersion),
                  Names.cite(topic.connection()),
                  topic.app()));
    }
    return metadata;
  }

  /** The publish type "bulk" has one list of values, and "timeseries" a list of such lists. */
  private static void addData(
      JsonNode data, SiemensTopic topic, SiemensMetadata metadata, TagRecords records) {
    for (JsonNode group : data.path("records").isArray() ? data.get("records") : List.of(data)) {
      if (!group.path("vals").isArray()) {
        records.refuse("the data has no list 'vals'; set the publish type to bulk or timeseries");
        continue;
      }
      for (JsonNode value : group.get("vals")) {
        String id = value.path("id").asText();
        DataPoint point = metadata.find(topic.collection(), id);
        if (point == null) {
          records.refuse("the metadata of this message's time has no id " + Names.cite(id));
        } else if (value.hasNonNull("val")) {
          JsonNode time = JsonBodies.first(value.hasNonNull("ts") ? value : group, "ts");
          records
              .add(point.name(), value.get("val"), point.seriesType(), time)
              .put("qc", quality(value))
              .put("app", topic.app())
              .put("connection", topic.connection())
              .put("collection", topic.collection());
        }
      }
    }
  }

  /** Bits 6 and 7 of the extended quality qx are the same as qc. */
  private static int quality(JsonNode value) {
    if (value.hasNonNull("qc")) {
      return value.get("qc").asInt();
    }
    return value.hasNonNull("qx") ? value.get("qx").asInt() >> 6 & GOOD : GOOD;
  }
}
