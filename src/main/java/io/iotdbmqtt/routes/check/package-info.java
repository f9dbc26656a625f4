/**
 * Finds what is wrong with routes, and says where. {@link io.iotdbmqtt.routes.check.RouteLinkCheck}
 * refuses a file, and {@link io.iotdbmqtt.routes.check.EarlyCompletionCheck} warns.
 */
@NullMarked
package io.iotdbmqtt.routes.check;

import org.jspecify.annotations.NullMarked;
