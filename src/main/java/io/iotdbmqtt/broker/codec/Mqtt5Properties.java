package io.iotdbmqtt.broker.codec;

import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.CONTENT_TYPE;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.CORRELATION_DATA;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.PAYLOAD_FORMAT_INDICATOR;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.PUBLICATION_EXPIRY_INTERVAL;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.RESPONSE_TOPIC;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SUBSCRIPTION_IDENTIFIER;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.USER_PROPERTY;

import io.iotdbmqtt.message.PublishProperties;
import io.iotdbmqtt.message.Topics;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttProperties.BinaryProperty;
import io.netty.handler.codec.mqtt.MqttProperties.IntegerProperty;
import io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType;
import io.netty.handler.codec.mqtt.MqttProperties.StringProperty;
import io.netty.handler.codec.mqtt.MqttProperties.UserProperties;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Between the codec's MQTT 5 properties and ours. */
@API(status = API.Status.INTERNAL)
public final class Mqtt5Properties {
  public static final long ABSENT = -1;

  private Mqtt5Properties() {}

  public static long number(MqttProperties properties, MqttPropertyType type, long otherwise) {
    return properties.getProperty(type.value()) instanceof IntegerProperty number
        ? Integer.toUnsignedLong(number.value())
        : otherwise;
  }

  public static @Nullable String text(MqttProperties properties, MqttPropertyType type) {
    return properties.getProperty(type.value()) instanceof StringProperty text
        ? ProtocolViolation.checkText(text.value(), "a property")
        : null;
  }

  public static void put(MqttProperties properties, MqttPropertyType type, long number) {
    properties.add(new IntegerProperty(type.value(), (int) number));
  }

  public static void put(MqttProperties properties, MqttPropertyType type, @Nullable String text) {
    if (text != null) {
      properties.add(new StringProperty(type.value(), text));
    }
  }

  /** Those of a PUBLISH or a will that travel with the message. */
  public static PublishProperties read(MqttProperties properties) {
    if (properties.listAll().isEmpty()) {
      return PublishProperties.NONE;
    }
    if (number(properties, SUBSCRIPTION_IDENTIFIER, ABSENT) != ABSENT) {
      throw ProtocolViolation.protocol("a client's message has a subscription identifier");
    }
    long format = number(properties, PAYLOAD_FORMAT_INDICATOR, 0);
    String responseTopic = text(properties, RESPONSE_TOPIC);
    if (format > 1 || (responseTopic != null && !Topics.isName(responseTopic))) {
      throw ProtocolViolation.protocol("a bad payload format indicator or response topic");
    }
    return new PublishProperties(
        format == 1,
        number(properties, PUBLICATION_EXPIRY_INTERVAL, PublishProperties.NO_EXPIRY),
        text(properties, CONTENT_TYPE),
        responseTopic,
        properties.getProperty(CORRELATION_DATA.value()) instanceof BinaryProperty data
            ? data.value()
            : null,
        userProperties(properties));
  }

  private static List<Map.Entry<String, String>> userProperties(MqttProperties properties) {
    if (!(properties.getProperty(USER_PROPERTY.value()) instanceof UserProperties pairs)) {
      return List.of();
    }
    return pairs.value().stream()
        .map(
            pair ->
                Map.entry(
                    ProtocolViolation.checkText(pair.key, "a user property"),
                    ProtocolViolation.checkText(pair.value, "a user property")))
        .toList();
  }
}
