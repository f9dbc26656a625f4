package io.iotdbmqtt.bridge;

import io.iotdbmqtt.message.PublishProperties;
import java.util.List;

/**
 * All of a PUBLISH from the other broker that comes before its payload.
 *
 * @param subscriptionIds of the subscriptions that it matched; none in MQTT 3.1.1
 * @param propertiesSkipped whether the properties were too large to be read
 */
record PublishHeader(
    ProtocolVersion version,
    String topic,
    int qos,
    boolean retain,
    int packetId,
    PublishProperties properties,
    List<Integer> subscriptionIds,
    boolean propertiesSkipped,
    int payloadLength) {}
