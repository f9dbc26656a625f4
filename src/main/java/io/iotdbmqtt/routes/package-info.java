/**
 * The route files of a home. Start with {@link io.iotdbmqtt.routes.HomeRoutes}. The subpackages
 * read the files, check them, load them into Camel, and watch them for edits.
 */
@NullMarked
package io.iotdbmqtt.routes;

import org.jspecify.annotations.NullMarked;
