/**
 * MQTT packets to and from bytes, around Netty's codec, and the errors that a packet can earn.
 * Start with {@link io.iotdbmqtt.broker.codec.PacketDecoder}.
 */
@NullMarked
package io.iotdbmqtt.broker.codec;

import org.jspecify.annotations.NullMarked;
