/**
 * The journal, which holds each message on disk from before its acknowledgement until its route is
 * done. Start reading at {@code Journal}, its writing end. {@code Backlog} is its reading end.
 */
@NullMarked
package io.iotdbmqtt.journal;

import org.jspecify.annotations.NullMarked;
