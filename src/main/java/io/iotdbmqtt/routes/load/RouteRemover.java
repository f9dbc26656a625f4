package io.iotdbmqtt.routes.load;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.camel.AsyncCallback;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.Processor;
import org.apache.camel.Route;
import org.apache.camel.Service;
import org.apache.camel.impl.DefaultModelReifierFactory;
import org.apache.camel.impl.engine.DefaultRoute;
import org.apache.camel.model.ModelCamelContext;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.support.processor.DelegateAsyncProcessor;
import org.apache.camel.support.service.ServiceHelper;
import org.apiguardian.api.API;

/**
 * Removes routes at once, and lets the exchanges that are in them run to their end. While IoTDB is
 * down they stay in a writer for hours. Camel would wait for them, and then fail them although
 * their rows get written, so that they would pass through the routes twice and out of order.
 */
@API(status = API.Status.INTERNAL)
public final class RouteRemover {
  private static final int STOP_SECONDS = 1;

  private final ModelCamelContext context;

  /** Each has an exchange under way, and the backlog's window bounds those. */
  private final List<Steps> lingering = new ArrayList<>();

  /** Call it before the context has routes. */
  RouteRemover(CamelContext context) {
    this.context = (ModelCamelContext) context;
    this.context.setModelReifierFactory(
        new DefaultModelReifierFactory() {
          @Override
          public Route createRoute(CamelContext camel, Object definition) {
            DefaultRoute route = (DefaultRoute) super.createRoute(camel, definition);
            route.setProcessor(new Steps(route.getProcessor(), route.getId()));
            return route;
          }
        });
  }

  public void remove(RouteDefinition definition) throws Exception {
    String id = definition.getId();
    if (id == null || context.getRouteDefinitions().stream().noneMatch(d -> d == definition)) {
      return;
    }
    Route route = context.getRoute(id);
    if (route != null && route.getProcessor() instanceof Steps steps) {
      // Camel keeps a list of every step, but finds them through the first one as well.
      route.getServices().removeAll(steps.all());
      steps.retired = true;
      lingering.add(steps);
      context.getInflightRepository().removeRoute(id);
    }
    context.getRouteController().stopRoute(id, STOP_SECONDS, TimeUnit.SECONDS);
    context.removeRouteDefinition(definition);
  }

  /** Stops the steps of the removed routes that have run empty. */
  public void sweep() {
    List<Steps> empty = lingering.stream().filter(steps -> steps.underWay.get() == 0).toList();
    lingering.removeAll(empty);
    empty.stream().filter(steps -> steps.spared).forEach(Steps::end);
  }

  public void endAll() {
    lingering.stream().filter(steps -> steps.spared).forEach(Steps::end);
    lingering.clear();
  }

  /** All steps of one route. While they linger, Camel can neither see nor stop them. */
  private static final class Steps extends DelegateAsyncProcessor {
    private final String routeId;
    private final AtomicInteger underWay = new AtomicInteger();
    private volatile boolean retired;
    private volatile boolean spared;

    Steps(Processor steps, String routeId) {
      super(steps);
      this.routeId = routeId;
    }

    @Override
    public boolean process(Exchange exchange, AsyncCallback callback) {
      underWay.incrementAndGet();
      return processor.process(
          exchange,
          doneSync -> {
            if (retired) {
              // Camel has just taken it off the count of the next route with this id.
              exchange.getContext().getInflightRepository().add(exchange, routeId);
            }
            underWay.decrementAndGet();
            callback.done(doneSync);
          });
    }

    private boolean lingers() {
      return spared || (retired && underWay.get() > 0);
    }

    @Override
    public boolean hasNext() {
      return !lingers();
    }

    @Override
    public List<Processor> next() {
      return lingers() ? List.of() : List.of(processor);
    }

    @Override
    protected void doStop() throws Exception {
      spared = lingers();
      if (!spared) {
        super.doStop();
      }
    }

    @Override
    protected void doShutdown() throws Exception {
      if (!spared) {
        super.doShutdown();
      }
    }

    Set<Service> all() {
      return ServiceHelper.getChildServices((Service) processor, true);
    }

    void end() {
      ServiceHelper.stopAndShutdownServices(all());
    }
  }
}
