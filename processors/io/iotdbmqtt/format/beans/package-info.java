/**
 * Offers the formatters to routes, as beans and type converters. Start at {@link
 * io.iotdbmqtt.format.beans.Formatters}.
 */
@NullMarked
package io.iotdbmqtt.format.beans;

import org.jspecify.annotations.NullMarked;
