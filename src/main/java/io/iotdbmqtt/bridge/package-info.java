/**
 * The {@code mqtt-bridge:} component, which subscribes at another MQTT broker and acknowledges each
 * message once its route has ended. Start reading at {@code BridgeClient}, which keeps a {@code
 * BrokerConnection} up and gives its messages to a {@code MessageForwarder}.
 *
 * <p>The MQTT client is our own. Paho refuses legal topics, and client libraries and Netty's codec
 * hold a whole packet in memory before they show any of it.
 */
@NullMarked
package io.iotdbmqtt.bridge;

import org.jspecify.annotations.NullMarked;
