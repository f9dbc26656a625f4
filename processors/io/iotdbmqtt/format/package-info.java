/**
 * What every reader of payloads shares: how times, names and values become rows. Start at {@link
 * io.iotdbmqtt.format.Format}, which formatters and mappings implement, and at {@link
 * io.iotdbmqtt.format.FormatProcessor}, which runs one in a route.
 */
@NullMarked
package io.iotdbmqtt.format;

import org.jspecify.annotations.NullMarked;
