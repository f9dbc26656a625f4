/**
 * The activators of the two bundles for Apache Karaf. Start at {@link
 * io.iotdbmqtt.karaf.Activator}, which runs a home on a Camel of its own. The other bundle adds our
 * components to an installed camel-karaf. {@code src/build/packages.xml} makes both.
 */
@NullMarked
package io.iotdbmqtt.karaf;

import org.jspecify.annotations.NullMarked;
