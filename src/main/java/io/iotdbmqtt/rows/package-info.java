/**
 * What formatters make and writers store. It knows neither MQTT nor the IoTDB client. Start reading
 * at {@code Row}.
 */
@NullMarked
package io.iotdbmqtt.rows;

import org.jspecify.annotations.NullMarked;
