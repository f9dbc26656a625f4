package io.iotdbmqtt.server;

import io.iotdbmqtt.dispatch.Destination;
import io.iotdbmqtt.dispatch.RouteTable;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.support.Parts;
import java.util.Collection;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.Route;
import org.apache.camel.support.LifecycleStrategySupport;

/**
 * Keeps a route's filter for as long as the route exists. The messages of a route that is stopped,
 * or has not been started, thus wait for it, and do not go to a vaguer filter.
 */
final class RouteLifecycle extends LifecycleStrategySupport implements AutoCloseable {
  private final CamelContext context;
  private final RouteTable table;
  private final AtomicInteger changes = new AtomicInteger();

  private RouteLifecycle(CamelContext context, RouteTable table) {
    this.context = context;
    this.table = table;
    context.addLifecycleStrategy(this);
    onRoutesAdd(context.getRoutes());
  }

  static RouteLifecycle of(CamelContext context, RouteTable table) {
    return Parts.get(context, RouteLifecycle.class, () -> new RouteLifecycle(context, table));
  }

  /** A number that changes whenever any route of the context is added or removed. */
  int changes() {
    return changes.get();
  }

  @Override
  public void onRoutesAdd(Collection<Route> routes) {
    changes.incrementAndGet();
    for (Route route : routes) {
      if (route.getEndpoint() instanceof MqttServerEndpoint endpoint
          && Topics.faultOfFilter(endpoint.getTopic()).isEmpty()) {
        table.add(new NotStarted(endpoint.getTopic(), route.getRouteId()));
      }
    }
  }

  @Override
  public void onRoutesRemove(Collection<Route> routes) {
    changes.incrementAndGet();
    routes.forEach(route -> table.removeRoute(route.getRouteId()));
  }

  @Override
  public void close() {
    context.getLifecycleStrategies().remove(this);
  }

  /** Stands for a route until its consumer starts. */
  private record NotStarted(String filter, String routeId) implements Destination {
    @Override
    public boolean isOpen() {
      return false;
    }

    @Override
    public boolean isStopped() {
      return true;
    }

    @Override
    public void deliver(Delivery delivery, Consumer<Exchange> done) {
      throw new IllegalStateException("Route " + routeId + " has not started");
    }
  }
}
