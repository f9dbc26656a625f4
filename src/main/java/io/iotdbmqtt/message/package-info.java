/**
 * A published message, and how the steps of a route see it. Start reading at {@code Publication},
 * the message, and {@code Delivery}, one pass of it through the routes.
 */
@NullMarked
package io.iotdbmqtt.message;

import org.jspecify.annotations.NullMarked;
