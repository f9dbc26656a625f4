/**
 * Reads route files and parses them into entries. Start with {@link
 * io.iotdbmqtt.routes.file.RouteFileSet}.
 */
@NullMarked
package io.iotdbmqtt.routes.file;

import org.jspecify.annotations.NullMarked;
