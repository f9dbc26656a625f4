/**
 * Loads users' formatter jars, and guards the routes against what they do. Start at {@link
 * io.iotdbmqtt.format.jars.FormatterSource}.
 */
@NullMarked
package io.iotdbmqtt.format.jars;

import org.jspecify.annotations.NullMarked;
