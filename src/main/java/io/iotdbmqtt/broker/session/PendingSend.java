package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.codec.OutgoingPacket;
import io.iotdbmqtt.message.Publication;
import org.apiguardian.api.API;

/**
 * What a queue hands to its connection: a PUBLISH to write, or only its PUBREL if it is released.
 */
@API(status = API.Status.INTERNAL)
public record PendingSend(Publication message, OutgoingPacket.Options options, boolean released) {}
