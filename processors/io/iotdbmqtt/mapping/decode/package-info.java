/**
 * Turns a payload of any kind into one record model, a tree of {@link
 * io.iotdbmqtt.mapping.decode.PayloadValue}s, so that every option of a mapping works with every
 * kind. There is one {@link io.iotdbmqtt.mapping.decode.Decoder} for each kind: start there.
 */
@NullMarked
package io.iotdbmqtt.mapping.decode;

import org.jspecify.annotations.NullMarked;
