/**
 * The {@code mqtt-server:} component, which joins the broker, the journal and the routes. Start
 * reading at {@code MqttServerComponent}.
 */
@NullMarked
package io.iotdbmqtt.server;

import org.jspecify.annotations.NullMarked;
