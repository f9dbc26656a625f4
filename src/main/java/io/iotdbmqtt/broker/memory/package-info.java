/**
 * Bounds what clients can make the broker keep in memory. Start with {@link
 * io.iotdbmqtt.broker.memory.HeapShares}.
 */
@NullMarked
package io.iotdbmqtt.broker.memory;

import org.jspecify.annotations.NullMarked;
