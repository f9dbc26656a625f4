/**
 * The settings: their keys, defaults and sources. {@code application.properties} explains each.
 * Start at {@link io.iotdbmqtt.settings.Settings}, and at {@link
 * io.iotdbmqtt.settings.HomeSettings} for where the values come from.
 */
@NullMarked
package io.iotdbmqtt.settings;

import org.jspecify.annotations.NullMarked;
