/**
 * The embedded IoTDB: a child JVM with a class path of its own, on loopback only. Start at {@link
 * io.iotdbmqtt.embedded.EmbeddedIoTDB}.
 */
@NullMarked
package io.iotdbmqtt.embedded;

import org.jspecify.annotations.NullMarked;
