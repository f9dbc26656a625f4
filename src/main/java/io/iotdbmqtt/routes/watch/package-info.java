/**
 * Notices edited route files and formatter jars. Start with {@link
 * io.iotdbmqtt.routes.watch.RouteWatcher}.
 */
@NullMarked
package io.iotdbmqtt.routes.watch;

import org.jspecify.annotations.NullMarked;
