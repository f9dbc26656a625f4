/**
 * Shows what a payload would become, with no server and no effect: the {@code try} command. Start
 * at {@link io.iotdbmqtt.trial.Trial}.
 */
@NullMarked
package io.iotdbmqtt.trial;

import org.jspecify.annotations.NullMarked;
