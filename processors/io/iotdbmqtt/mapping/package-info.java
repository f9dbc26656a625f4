/**
 * The {@code mapping:} endpoint, which turns a payload into rows by a route's options, with no
 * Java. Start at {@code Mapping}, which joins the steps. {@code PayloadKind} lists the kinds of
 * payload, whose decoders are in {@link io.iotdbmqtt.mapping.decode}.
 */
@NullMarked
package io.iotdbmqtt.mapping;

import org.jspecify.annotations.NullMarked;
