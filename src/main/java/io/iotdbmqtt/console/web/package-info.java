/**
 * HTTP: the listener, who may ask for what, and the files of the page. Start with {@link
 * io.iotdbmqtt.console.web.HttpServer}.
 */
@NullMarked
package io.iotdbmqtt.console.web;

import org.jspecify.annotations.NullMarked;
