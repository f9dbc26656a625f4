/**
 * Decoders for the payloads of gateways and meters that a mapping cannot read alone. A recipe names
 * one as a bean. It turns a payload into a list of plain records, one for each tag, and the
 * recipe's mapping then chooses paths and names. Start at one of the classes whose names end in
 * {@code Decoder}.
 */
@NullMarked
package io.iotdbmqtt.gateway;

import org.jspecify.annotations.NullMarked;
