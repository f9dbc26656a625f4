package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.message.Publication;
import org.apiguardian.api.API;

/** What to publish for a client that goes without a DISCONNECT. Its time is set then. */
@API(status = API.Status.INTERNAL)
public record Will(Publication message, long delaySeconds) {}
