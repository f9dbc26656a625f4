/**
 * Puts route files into a Camel context and takes them out again. Start with {@link
 * io.iotdbmqtt.routes.load.RouteReplacer}.
 */
@NullMarked
package io.iotdbmqtt.routes.load;

import org.jspecify.annotations.NullMarked;
