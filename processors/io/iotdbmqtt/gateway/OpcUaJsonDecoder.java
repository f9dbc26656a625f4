package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.iotdbmqtt.message.Origin;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.Processor;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Turns OPC UA PubSub messages in JSON (OPC 10000-14, 7.2.5) into a list of records for {@code
 * mapping:json}, one for each field. A record has {@code publisher}, {@code group}, {@code writer},
 * {@code name}, {@code value} and {@code quality} (good, uncertain or bad), and where they are
 * known, {@code type} and {@code time}.
 */
@API(status = API.Status.STABLE)
public final class OpcUaJsonDecoder implements Processor {
  private static final String UNNAMED = "default";
  private static final Pattern STANDARD_TOPIC =
      Pattern.compile("(?:^|/)json/data/([^/]+)(?:/([^/]+)(?:/(.+))?)?/?$");
  private static final Set<String> TYPES_WITH_DATA =
      Set.of("ua-data", "ua-keyframe", "ua-deltaframe", "ua-event", "ua-condition");
  private static final Set<String> HEADER =
      Set.of(
          "DataSetWriterId",
          "DataSetWriterName",
          "PublisherId",
          "WriterGroupName",
          "SequenceNumber",
          "MetaDataVersion",
          "MinorVersion",
          "Timestamp",
          "Status",
          "MessageType",
          "MessageId",
          "DataSetClassId");

  /** Who has sent a DataSet, as far as the topic and the headers around it say. */
  private record Source(
      @Nullable String publisher, @Nullable String group, @Nullable String writer, JsonNode time) {
    static Source ofTopic(String topic) {
      Matcher levels = STANDARD_TOPIC.matcher(topic);
      return levels.find()
          ? new Source(levels.group(1), levels.group(2), levels.group(3), MissingNode.getInstance())
          : new Source(null, null, null, MissingNode.getInstance());
    }

    /** One topic may carry the DataSets of several writers, so their own names come first. */
    Source with(JsonNode header) {
      return new Source(
          publisher == null ? text(header, null, "PublisherId") : publisher,
          group == null ? text(header, null, "WriterGroupName") : group,
          text(header, writer, "DataSetWriterName", "DataSetWriterId"),
          firstTime(header.path("Timestamp"), time));
    }
  }

  @Override
  public void process(Exchange exchange) throws InvalidPayloadException {
    Origin origin = Origin.of(exchange);
    Message message = new Message(origin.topic());
    for (JsonNode document : JsonBodies.documents(exchange, origin)) {
      message.add(document, Source.ofTopic(origin.topic()));
    }
    message.records.replaceBodyOf(exchange);
  }

  /** The decoding of one MQTT message. */
  private static final class Message {
    private final TagRecords records = new TagRecords();
    private final String topic;

    Message(String topic) {
      this.topic = topic;
    }

    /** A publisher may leave out the NetworkMessage's header, the DataSetMessage's, or both. */
    void add(JsonNode node, Source around) {
      if (node.isArray()) {
        node.forEach(element -> add(element, around));
      } else if (!node.isObject()) {
        records.refuse("a single value stands where an OPC UA message should be");
      } else if (hasNoData(node)) {
        return;
      } else if (node.path("Messages").isContainerNode()) {
        add(node.get("Messages"), around.with(node));
      } else if (node.path("Payload").isObject()) {
        addDataSet(node.get("Payload"), node, around.with(node));
      } else if (node.has("NodeId") && node.has("Value")) {
        // The "samples" form of Microsoft's OPC Publisher.
        String name =
            Objects.requireNonNullElse(text(node, null, "DisplayName", "NodeId"), "Value");
        addField(name, node.get("Value"), OpcUaQuality.of(node.path("Status")), around.with(node));
      } else if (node.has("DataSetWriterId") || node.has("MessageId")) {
        records.refuse("the OPC UA message has no object Payload and no list Messages");
      } else {
        addDataSet(node, MissingNode.getInstance(), around);
      }
    }

    private void addDataSet(JsonNode fields, JsonNode header, Source source) {
      OpcUaQuality quality = OpcUaQuality.of(header.path("Status"));
      // Events that are sent together share the header's time, but each has a field with its own.
      JsonNode time =
          header.path("MessageType").asText().equals("ua-event")
              ? firstTime(OpcUaField.of(fields.path("Time")).value(), source.time())
              : source.time();
      Source timed = new Source(source.publisher(), source.group(), source.writer(), time);
      fields.properties().forEach(f -> addField(f.getKey(), f.getValue(), quality, timed));
    }

    private void addField(
        String name, JsonNode node, @Nullable OpcUaQuality around, Source source) {
      OpcUaField field = OpcUaField.of(node);
      OpcUaQuality quality = field.quality() == null ? around : field.quality();
      JsonNode time = firstTime(field.sourceTime(), source.time(), field.serverTime());
      records
          .add(name, field.value(), field.type(), time)
          .put("quality", Objects.requireNonNullElse(quality, OpcUaQuality.GOOD).word())
          .put("publisher", Objects.requireNonNullElse(source.publisher(), topic))
          .put("group", Objects.requireNonNullElse(source.group(), UNNAMED))
          .put("writer", Objects.requireNonNullElse(source.writer(), UNNAMED));
    }
  }

  /** Keep-alives, which may be a header and nothing else; metadata, status and discovery. */
  private static boolean hasNoData(JsonNode message) {
    String type = message.path("MessageType").asText();
    if (type.startsWith("ua-") && !TYPES_WITH_DATA.contains(type)) {
      return true;
    }
    return Stream.of("DataSetWriterId", "DataSetWriterName", "MetaDataVersion", "MessageType")
            .anyMatch(message::has)
        && message.properties().stream()
            .allMatch(member -> HEADER.contains(member.getKey()) || member.getValue().isNull());
  }

  /** OPC UA writes "no time" as the earliest date of its platform. */
  private static JsonNode firstTime(JsonNode... times) {
    for (JsonNode time : times) {
      String text = time.asText("");
      if (!text.isEmpty() && !text.startsWith("0001-01-01") && !text.startsWith("1601-01-01")) {
        return time;
      }
    }
    return MissingNode.getInstance();
  }

  private static @Nullable String text(JsonNode object, @Nullable String absent, String... names) {
    return Stream.of(names)
        .map(name -> object.path(name).asText(""))
        .filter(text -> !text.isEmpty())
        .findFirst()
        .orElse(absent);
  }
}
