package io.iotdbmqtt.routes.load;

import com.google.common.base.Throwables;
import io.iotdbmqtt.routes.check.LoadFailure;
import io.iotdbmqtt.routes.check.RouteLinkCheck;
import io.iotdbmqtt.routes.file.DefinedRoute;
import io.iotdbmqtt.routes.file.RouteFile;
import io.iotdbmqtt.routes.file.RouteFileSet;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.FailedToCreateRouteException;
import org.apache.camel.FailedToStartRouteException;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a context from one set of files to the next, or else leaves it with the set it had. Only
 * the files that have changed are replaced, and those that use what they declare.
 */
@API(status = API.Status.INTERNAL)
public final class RouteReplacer {
  private static final Logger LOG = LoggerFactory.getLogger(RouteReplacer.class);

  private final CamelContext context;
  private final RouteRemover remover;
  private final List<InstalledFile> installed = new ArrayList<>();
  private final Consumer<List<DefinedRoute>> onChange;
  private RouteFileSet current;

  /**
   * Puts the first set into a context that has not started. The listener gets the routes in force
   * after each attempt.
   */
  public RouteReplacer(
      CamelContext context, RouteFileSet first, Consumer<List<DefinedRoute>> onChange) {
    this.onChange = onChange;
    this.context = context;
    remover = new RouteRemover(context);
    current = first;
    to(first);
  }

  public RouteFileSet current() {
    return current;
  }

  public RouteRemover remover() {
    return remover;
  }

  public void to(RouteFileSet next) {
    List<RouteFile> files = next.files();
    Set<RouteFile> affected =
        new AffectedFiles(context).of(installed.stream().map(InstalledFile::file).toList(), files);
    List<InstalledFile> old = installed.stream().filter(i -> affected.contains(i.file())).toList();
    List<InstalledFile> fresh = installedFiles(files.stream().filter(affected::contains));
    installed.removeAll(old);
    old.forEach(InstalledFile::undeclare);
    // A bean that was destroyed just now is of no more use to the routes that hold it.
    boolean oldStillWork =
        old.stream()
            .noneMatch(
                i -> i.file().words().anyMatch(word -> word.getValue().equals("destroyMethod")));
    try {
      define(fresh);
      new RouteLinkCheck(context)
          .check(routesOf(Stream.concat(installed.stream(), fresh.stream())));
      if (context.isStarted()) {
        fresh.forEach(InstalledFile::buildWithoutStart);
      }
      oldStillWork = false;
      removeRoutes(old);
      fresh.forEach(InstalledFile::addRoutes);
      installed.addAll(fresh);
      current = next;
    } catch (RuntimeException e) {
      removeRoutes(fresh);
      fresh.forEach(InstalledFile::undeclare);
      restore(old, oldStillWork);
      throw e;
    } finally {
      publish();
    }
  }

  public Exception explain(Exception failure) {
    for (Throwable link : Throwables.getCausalChain(failure)) {
      String id =
          link instanceof FailedToCreateRouteException e
              ? e.getRouteId()
              : link instanceof FailedToStartRouteException e ? e.getRouteId() : null;
      Optional<DefinedRoute> route =
          Stream.ofNullable(id)
              .flatMap(known -> installed.stream().flatMap(i -> i.find(known).stream()))
              .findFirst();
      if (route.isPresent()) {
        return new LoadFailure(context, failure).in(route.get().file(), route.get().entry());
      }
    }
    return failure;
  }

  private List<InstalledFile> installedFiles(Stream<RouteFile> files) {
    return files.map(file -> new InstalledFile(context, file)).toList();
  }

  private static void declare(List<InstalledFile> files) {
    files.forEach(InstalledFile::declareBeans);
    files.forEach(InstalledFile::declareConfigurationsAndTemplates);
  }

  private static void define(List<InstalledFile> files) {
    declare(files);
    files.forEach(InstalledFile::defineRoutes);
  }

  private void removeRoutes(List<InstalledFile> files) {
    for (DefinedRoute defined : routesOf(files.stream())) {
      try {
        remover.remove(defined.route());
      } catch (Exception e) {
        LOG.warn("Route {} did not stop cleanly: {}", defined.route().getId(), Text.cause(e));
      }
    }
  }

  private void restore(List<InstalledFile> old, boolean stillWork) {
    if (stillWork) {
      installed.addAll(old);
      declare(old);
      return;
    }
    removeRoutes(old);
    List<InstalledFile> again = installedFiles(old.stream().map(InstalledFile::file));
    try {
      define(again);
      again.forEach(InstalledFile::addRoutes);
      installed.addAll(again);
    } catch (RuntimeException e) {
      // Not being installed, these files count as changed at the next attempt.
      removeRoutes(again);
      again.forEach(InstalledFile::undeclare);
      LOG.error("The last good routes do not start again: {}", Text.cause(e));
    }
  }

  /** Whether every file of the current set runs, which only a failed way back can spoil. */
  public boolean isComplete() {
    return installed.size() == current.files().size();
  }

  private static List<DefinedRoute> routesOf(Stream<InstalledFile> files) {
    return files.flatMap(file -> file.routes().stream()).toList();
  }

  private void publish() {
    List<RouteFile> order = current.files();
    onChange.accept(
        routesOf(installed.stream().sorted(Comparator.comparingInt(i -> order.indexOf(i.file())))));
  }
}
