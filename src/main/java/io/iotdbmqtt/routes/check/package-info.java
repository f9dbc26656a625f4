/**
 * Finds what is wrong with routes, and says where. Start with {@link
 * io.iotdbmqtt.routes.check.RouteLinkCheck}, which refuses a file. {@link
 * io.iotdbmqtt.routes.check.EarlyCompletionCheck} only warns.
 */
@NullMarked
package io.iotdbmqtt.routes.check;

import org.jspecify.annotations.NullMarked;
