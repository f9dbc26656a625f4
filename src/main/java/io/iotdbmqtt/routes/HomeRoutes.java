package io.iotdbmqtt.routes;

import io.iotdbmqtt.routes.file.DefinedRoute;
import io.iotdbmqtt.routes.file.Placeholders;
import io.iotdbmqtt.routes.file.RouteFileSet;
import io.iotdbmqtt.routes.file.RouteFolder;
import io.iotdbmqtt.routes.load.RouteReplacer;
import io.iotdbmqtt.routes.watch.RouteWatcher;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.SetupException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.camel.CamelContext;
import org.apache.camel.util.URISupport;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The default routes and those in {@code routes/}. What is wrong with a file is a {@link
 * SetupException} that names file, line and cause.
 */
@API(status = API.Status.INTERNAL)
public final class HomeRoutes implements AutoCloseable {
  private final RouteReplacer replacer;
  private final @Nullable RouteWatcher watcher;

  private volatile List<LoadedRoute> loaded = List.of();

  /** With no folder, the files are not watched. */
  private HomeRoutes(
      CamelContext context, RouteFolder.Contents contents, @Nullable RouteFolder watched) {
    replacer =
        new RouteReplacer(
            context,
            RouteFileSet.defaults().with(contents, contents.names()),
            routes -> loaded = routes.stream().map(route -> describe(context, route)).toList());
    watcher = watched == null ? null : new RouteWatcher(context, watched, contents, replacer);
  }

  /** Adds the routes to a context that has not started. Once it has, edits take effect. */
  public static void load(CamelContext context) {
    RouteFolder folder = new RouteFolder(Settings.of(context).home());
    Parts.get(context, HomeRoutes.class, () -> new HomeRoutes(context, folder.read(), folder));
  }

  /** Adds the routes to a context that has not started, and never looks at the files again. */
  public static void loadOnce(CamelContext context) {
    RouteFolder folder = new RouteFolder(Settings.of(context).home());
    Parts.get(context, HomeRoutes.class, () -> new HomeRoutes(context, folder.read(), null));
  }

  /** As {@link #loadOnce}, but as if {@code routes/} held only this file. */
  public static void loadOnly(CamelContext context, String fileName, String yaml) {
    RouteFolder.Contents contents =
        new RouteFolder.Contents(Map.of("routes/" + fileName, yaml), Map.of());
    Parts.get(context, HomeRoutes.class, () -> new HomeRoutes(context, contents, null));
  }

  private static LoadedRoute describe(CamelContext context, DefinedRoute defined) {
    String from = Placeholders.resolved(context, defined.route().getInput().getEndpointUri());
    return new LoadedRoute(
        Placeholders.resolved(context, String.valueOf(defined.route().getId())),
        defined.file().name(),
        defined.entry().line(),
        URISupport.sanitizeUri(from),
        defined.entry().source());
  }

  /** Empty until the routes are loaded. */
  public static Optional<HomeRoutes> of(CamelContext context) {
    return Parts.find(context, HomeRoutes.class);
  }

  /** The routes in force: the default ones first, then by file and line. */
  public List<LoadedRoute> routes() {
    return loaded;
  }

  /** Why the files on disk are not the routes in force, for as long as that is so. */
  public Optional<String> reloadError() {
    return Optional.ofNullable(watcher).flatMap(RouteWatcher::error);
  }

  /** Adds file and line to a failed start of the context, if one of these routes caused it. */
  public Exception explain(Exception failure) {
    return replacer.explain(failure);
  }

  /** Stops watching, once a reload that is under way has ended. The routes go on. */
  @Override
  public void close() {
    if (watcher != null) {
      watcher.close();
    }
  }
}
