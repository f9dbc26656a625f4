/**
 * The MQTT broker's ports and connections. Start with {@link io.iotdbmqtt.broker.Broker}, which
 * holds the state, and {@link io.iotdbmqtt.broker.Listeners}, which opens the ports. Each socket
 * has an {@code MqttConnection}, which hands its packets to one handler for each part of the
 * protocol: {@code ConnectHandler}, {@code PublishHandler}, {@code SubscribeHandler}, {@code
 * PublishSender} and {@code DisconnectHandler}. {@code InboundFlowControl} and {@code
 * OutboundFlowControl} say when it may read and write.
 *
 * <p>The subpackages know nothing of this one. {@code session} is what outlives a connection,
 * {@code codec} reads and writes packets, {@code security} has TLS, logins and the ACL, and {@code
 * memory} divides the heap.
 */
@NullMarked
package io.iotdbmqtt.broker;

import org.jspecify.annotations.NullMarked;
