/**
 * Dead letters: messages that no retry can store, kept with the reason. Start with {@link
 * io.iotdbmqtt.deadletter.DeadLetters}.
 */
@NullMarked
package io.iotdbmqtt.deadletter;

import org.jspecify.annotations.NullMarked;
