package io.iotdbmqtt.suggest;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A route file for a sample payload.
 *
 * @param fileName under which to save it in {@code routes/}
 * @param routeFile YAML that loads as it is, with a comment on each guess
 * @param recipe the name of the recipe that the file is, if one fits
 */
@API(status = API.Status.INTERNAL)
public record Suggestion(String fileName, String routeFile, @Nullable String recipe) {}
