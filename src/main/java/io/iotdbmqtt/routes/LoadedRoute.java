package io.iotdbmqtt.routes;

import org.apiguardian.api.API;

/**
 * A route as it was loaded.
 *
 * @param file such as {@code routes/plant.yaml}, or {@code built-in routes.yaml}
 * @param from the endpoint, with its placeholders resolved and its secrets masked
 * @param source the route's own lines of YAML
 */
@API(status = API.Status.INTERNAL)
public record LoadedRoute(String id, String file, int line, String from, String source) {}
