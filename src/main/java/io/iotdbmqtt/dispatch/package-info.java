/**
 * Takes each message from the journal to the route with the most specific filter, and releases it
 * when it has been stored. Start reading at {@code DispatchLoop}.
 *
 * <p>Each route has a {@code Lane}. Healthy lanes share the {@code RouteThreads}. A lane that is
 * slow or stopped is isolated: it gets threads of its own, and a {@code MessageQueue} on disk.
 */
@NullMarked
package io.iotdbmqtt.dispatch;

import org.jspecify.annotations.NullMarked;
