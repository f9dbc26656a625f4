/**
 * What an operator sees of the messages that wait, and the way to give up on them. It joins the
 * journal, the lanes' queues and the writers' held rows. Start with {@link
 * io.iotdbmqtt.backlog.BacklogAdmin}.
 */
@NullMarked
package io.iotdbmqtt.backlog;

import org.jspecify.annotations.NullMarked;
