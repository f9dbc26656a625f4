/**
 * Reads IoTDB's own JSON payloads, for the tree model. Start at {@link
 * io.iotdbmqtt.format.json.JsonFormatter}.
 */
@NullMarked
package io.iotdbmqtt.format.json;

import org.jspecify.annotations.NullMarked;
