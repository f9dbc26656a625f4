/**
 * Health, metrics and the console, under the launcher and in any host. Start with {@link
 * io.iotdbmqtt.console.MonitoringStarter}, which joins them to a Camel context. {@link
 * io.iotdbmqtt.console.Console} serves them on {@code http_port}.
 */
@NullMarked
package io.iotdbmqtt.console;

import org.jspecify.annotations.NullMarked;
