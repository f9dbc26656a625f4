/**
 * The requests and answers of the HTTP API, which the server and the commands share. It loads no
 * Camel, so that commands start fast. Start with {@link io.iotdbmqtt.console.api.ApiClient}.
 */
@NullMarked
package io.iotdbmqtt.console.api;

import org.jspecify.annotations.NullMarked;
