package io.iotdbmqtt.routes.file;

import org.apache.camel.model.RouteDefinition;
import org.apiguardian.api.API;

/** A route's definition, and the entry of the file that it comes from. */
@API(status = API.Status.INTERNAL)
public record DefinedRoute(RouteDefinition route, RouteFile file, RouteFileEntry entry) {}
