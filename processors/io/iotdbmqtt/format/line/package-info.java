/**
 * Reads the line protocol, for the table model. Start at {@link
 * io.iotdbmqtt.format.line.LineFormatter}.
 */
@NullMarked
package io.iotdbmqtt.format.line;

import org.jspecify.annotations.NullMarked;
