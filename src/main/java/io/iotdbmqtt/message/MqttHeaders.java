package io.iotdbmqtt.message;

import org.apache.camel.spi.Metadata;
import org.apiguardian.api.API;

/** The headers of a message from {@code mqtt-server:}. Topic and QoS are named as in camel-paho. */
@API(status = API.Status.STABLE)
public final class MqttHeaders {
  @Metadata(description = "The topic.", javaType = "String")
  public static final String TOPIC = "CamelMqttTopic";

  @Metadata(description = "The quality of service: 0, 1 or 2.", javaType = "Integer")
  public static final String QOS = "CamelMqttQoS";

  @Metadata(description = "Whether the message is to be retained.", javaType = "Boolean")
  public static final String RETAIN = "CamelMqttRetain";

  @Metadata(description = "The publisher's client id.", javaType = "String")
  public static final String CLIENT_ID = "CamelMqttClientId";

  @Metadata(label = "consumer", description = "The publisher's user, if any.", javaType = "String")
  public static final String USER = "CamelMqttUser";

  @Metadata(
      label = "consumer",
      description = "When the server received the message.",
      javaType = "java.time.Instant")
  public static final String RECEIVED_AT = "CamelMqttReceivedAt";

  @Metadata(
      label = "consumer",
      description = "True if the message may have passed through the routes before a crash.",
      javaType = "Boolean")
  public static final String REDELIVERED = "CamelMqttRedelivered";

  @Metadata(description = "MQTT 5: the content type.", javaType = "String")
  public static final String CONTENT_TYPE = "CamelMqttContentType";

  @Metadata(description = "MQTT 5: the response topic.", javaType = "String")
  public static final String RESPONSE_TOPIC = "CamelMqttResponseTopic";

  @Metadata(description = "MQTT 5: the correlation data.", javaType = "byte[]")
  public static final String CORRELATION_DATA = "CamelMqttCorrelationData";

  @Metadata(
      description = "MQTT 5: the user properties. Of a repeated name, the last value.",
      javaType = "java.util.Map<String, String>")
  public static final String USER_PROPERTIES = "CamelMqttUserProperties";

  @Metadata(
      label = "producer",
      description = "The topic to publish to, in place of the endpoint's. It is used once.",
      javaType = "String")
  public static final String OVERRIDE_TOPIC = "CamelMqttOverrideTopic";

  private MqttHeaders() {}
}
