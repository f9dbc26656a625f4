package io.iotdbmqtt.cli;

import io.iotdbmqtt.app.HomeCamel;
import io.iotdbmqtt.routes.HomeRoutes;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.trial.Trial;
import org.apache.camel.CamelContext;
import org.apache.camel.RuntimeCamelException;
import org.apache.camel.model.ModelCamelContext;
import org.apache.camel.model.ProcessorDefinitionHelper;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.model.ToDefinition;
import org.apache.camel.util.URISupport;

/** Finds what would keep a home's routes from starting, and opens no port, store or connection. */
final class RouteCheck {
  /** Wildcards match no topic that starts with $, so the routes start and none runs. */
  private static final String UNUSED_TOPIC = "$iotdb-mqtt/check";

  private RouteCheck() {}

  /** Throws for the first fault. */
  static void run(HomeSettings home) throws Exception {
    new Trial(home, UNUSED_TOPIC, new byte[0], Trial.DEFAULT_CLIENT_ID).throughRoutes(null);
    createEndpoints(home);
  }

  /** A trial replaces the endpoints that lead outside, and so does not read their options. */
  private static void createEndpoints(HomeSettings home) {
    HomeCamel camel = new HomeCamel(home, home.settings());
    camel.init();
    ModelCamelContext context = (ModelCamelContext) camel.getCamelContext();
    try {
      DryRun.mark(context, null);
      HomeRoutes.loadOnce(context);
      for (RouteDefinition route : context.getRouteDefinitions()) {
        if (route.getPrecondition() == null) {
          create(context, route, route.getInput().getEndpointUri());
          ProcessorDefinitionHelper.filterTypeInOutputs(route.getOutputs(), ToDefinition.class)
              .stream()
              .filter(step -> step.getDisabled() == null)
              .forEach(step -> create(context, route, step.getEndpointUri()));
        }
      }
    } finally {
      context.stop();
    }
  }

  private static void create(CamelContext context, RouteDefinition route, String uri) {
    try {
      context.getEndpoint(uri);
    } catch (RuntimeCamelException | IllegalArgumentException e) {
      throw new SetupException(
          "Route %s: %s".formatted(route.getId(), URISupport.sanitizeUri(Text.cause(e))), e);
    }
  }
}
