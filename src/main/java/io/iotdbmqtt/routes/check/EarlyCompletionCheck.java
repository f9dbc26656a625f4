package io.iotdbmqtt.routes.check;

import io.iotdbmqtt.support.ContextListener;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import org.apache.camel.CamelContext;
import org.apache.camel.ExtendedStartupListener;
import org.apache.camel.Route;
import org.apache.camel.RuntimeCamelException;
import org.apache.camel.support.LifecycleStrategySupport;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Warns of a step that lets an exchange complete before its rows are safe, such as {@code wireTap}.
 * It runs in any host, and so passes over the routes that neither get messages from {@code
 * mqtt-server:} nor lead to one of our endpoints.
 */
@API(status = API.Status.INTERNAL)
public final class EarlyCompletionCheck implements ContextListener {
  private static final String SERVER = "mqtt-server";
  private static final Set<String> DURABLE = Set.of(SERVER, "iotdb-tree", "iotdb-table");
  private static final String KEY = "early-completion:";

  @Override
  public void onFirstUse(CamelContext context) {
    try {
      context.addStartupListener(new RouteListener());
    } catch (Exception e) {
      throw RuntimeCamelException.wrapRuntimeException(e);
    }
  }

  private static final class RouteListener extends LifecycleStrategySupport
      implements ExtendedStartupListener {
    private final Map<String, RouteSteps> routes = new HashMap<>();
    private final Set<String> warned = new HashSet<>();
    private @Nullable Diagnostics diagnostics;

    @Override
    public void onCamelContextStarted(CamelContext context, boolean alreadyStarted) {
      if (alreadyStarted) {
        onCamelContextFullyStarted(context, true);
      }
    }

    @Override
    public void onCamelContextFullyStarted(CamelContext context, boolean alreadyStarted) {
      if (diagnostics == null && !DryRun.is(context)) {
        diagnostics = Diagnostics.of(context);
        context.addLifecycleStrategy(this);
        onRoutesAdd(context.getRoutes());
      }
    }

    @Override
    public synchronized void onRoutesAdd(Collection<Route> added) {
      added.forEach(route -> routes.put(route.getId(), RouteSteps.of(route)));
      report();
    }

    @Override
    public synchronized void onRoutesRemove(Collection<Route> removed) {
      removed.forEach(route -> routes.remove(route.getId()));
      report();
    }

    private void report() {
      Diagnostics to = Objects.requireNonNull(diagnostics);
      Set<String> outdated = new HashSet<>(warned);
      warned.clear();
      routes.forEach(
          (id, route) -> {
            if (!route.earlySteps().isEmpty() && carriesOurMessages(route)) {
              warned.add(id);
              to.report(KEY + id, warning(id, route));
            }
          });
      outdated.stream().filter(id -> !warned.contains(id)).forEach(id -> to.clear(KEY + id));
    }

    private boolean carriesOurMessages(RouteSteps route) {
      return linked(route, (one, other) -> other.targets().contains(one.from())).stream()
              .anyMatch(earlier -> RouteSteps.schemeOf(earlier.from()).equals(SERVER))
          || linked(route, (one, other) -> one.targets().contains(other.from())).stream()
              .flatMap(later -> later.targets().stream())
              .anyMatch(target -> DURABLE.contains(RouteSteps.schemeOf(target)));
    }

    /** The route, and those that any number of such links lead to. */
    private List<RouteSteps> linked(RouteSteps start, BiPredicate<RouteSteps, RouteSteps> link) {
      List<RouteSteps> found = new ArrayList<>(List.of(start));
      for (int at = 0; at < found.size(); at++) {
        for (RouteSteps other : routes.values()) {
          if (link.test(found.get(at), other) && !found.contains(other)) {
            found.add(other);
          }
        }
      }
      return found;
    }

    private static Diagnostic warning(String id, RouteSteps route) {
      return Diagnostic.warning(
          "routes",
          "Route '%s' uses %s, so a message counts as finished while it is still in memory."
              .formatted(
                  Text.printable(id), Text.printable(String.join(" and ", route.earlySteps()))),
          "A crash or a failure after that step loses it, with no dead letter. Write its rows"
              + " before that step, or use direct: or multicast in its place.",
          null);
    }
  }
}
