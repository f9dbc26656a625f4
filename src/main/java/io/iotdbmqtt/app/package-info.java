/**
 * Puts the parts together for a home, as the launcher and Karaf run them. Start reading at {@code
 * Bundle}.
 */
@NullMarked
package io.iotdbmqtt.app;

import org.jspecify.annotations.NullMarked;
