/**
 * The command line, with one class for each command. Start with {@link io.iotdbmqtt.cli.Main}. A
 * command that works whether the server runs or not is a {@code HomeCommand}.
 */
@NullMarked
package io.iotdbmqtt.cli;

import org.jspecify.annotations.NullMarked;
