package io.iotdbmqtt.console.api;

import org.apiguardian.api.API;

/** The body of every answer that is not a success. */
@API(status = API.Status.INTERNAL)
public record Failure(String error) {}
