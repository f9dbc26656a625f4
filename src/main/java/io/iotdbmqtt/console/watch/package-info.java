/**
 * Reads the parts' numbers for health, metrics and the page, and keeps a bounded record of what
 * passed through them. Start with {@link io.iotdbmqtt.console.watch.Monitor}.
 */
@NullMarked
package io.iotdbmqtt.console.watch;

import org.jspecify.annotations.NullMarked;
