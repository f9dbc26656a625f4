package io.iotdbmqtt.routes.load;

import io.iotdbmqtt.routes.check.LoadFailure;
import io.iotdbmqtt.routes.file.DefinedRoute;
import io.iotdbmqtt.routes.file.RouteFile;
import io.iotdbmqtt.routes.file.RouteFileEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.camel.CamelContext;
import org.apache.camel.ErrorHandlerFactory;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.builder.RouteConfigurationBuilder;
import org.apache.camel.impl.DefaultModelReifierFactory;
import org.apache.camel.model.Model;
import org.apache.camel.model.RouteConfigurationDefinition;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.model.RouteDefinitionHelper;
import org.apache.camel.model.RouteTemplateDefinition;
import org.apache.camel.model.rest.RestDefinition;
import org.apache.camel.util.function.ThrowingRunnable;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/**
 * What one file has put into a Camel context. The steps are taken for all files in turn, in the
 * order of the methods, since a file may use what any other declares.
 */
final class InstalledFile {
  private final CamelContext context;
  private final Model model;
  private final RouteFile file;
  private final List<String> beans = new ArrayList<>();
  private final List<RouteConfigurationDefinition> configurations = new ArrayList<>();
  private final List<RouteTemplateDefinition> templates = new ArrayList<>();
  private final List<RestDefinition> rests = new ArrayList<>();
  private final List<DefinedRoute> routes = new ArrayList<>();

  InstalledFile(CamelContext context, RouteFile file) {
    this.context = context;
    this.file = file;
    model = context.getCamelContextExtension().getContextPlugin(Model.class);
  }

  RouteFile file() {
    return file;
  }

  List<DefinedRoute> routes() {
    return routes;
  }

  void declareBeans() {
    for (RouteFileEntry entry : entries(RouteFileEntry::isBeans)) {
      entry.declaredNames().map(ScalarNode::getValue).forEach(beans::add);
      attempt(entry, () -> builder(List.of(entry)).prepareModel(context));
    }
  }

  void declareConfigurationsAndTemplates() {
    for (RouteFileEntry entry : entries(RouteFileEntry::isConfiguration)) {
      RouteConfigurationBuilder builder = builder(List.of(entry));
      attempt(entry, () -> builder.addRouteConfigurationsToCamelContext(context));
      configurations.addAll(builder.getRouteConfigurationCollection().getRouteConfigurations());
    }
    for (RouteFileEntry entry : entries(RouteFileEntry::isTemplate)) {
      RouteBuilder builder = builder(List.of(entry));
      attempt(entry, () -> builder.prepareModel(context));
      templates.addAll(builder.getRouteTemplateCollection().getRouteTemplates());
    }
  }

  /** Reads the routes, together with the file's own error handlers and interceptors. */
  void defineRoutes() {
    List<RouteFileEntry> rest =
        entries(i -> !(i.isBeans() || i.isConfiguration() || i.isTemplate() || isTemplated(i)));
    RouteBuilder builder = builder(rest);
    // Camel makes a file's errorHandler the context's, where it would outlive the file.
    ErrorHandlerFactory usual = context.getCamelContextExtension().getErrorHandlerFactory();
    try {
      attempt(null, () -> builder.prepareModel(context));
    } finally {
      context.getCamelContextExtension().setErrorHandlerFactory(usual);
    }
    rests.addAll(builder.getRestCollection().getRests());
    List<RouteFileEntry> written = entries(RouteFileEntry::isRoute);
    for (RouteDefinition route : builder.getRouteCollection().getRoutes()) {
      int index = routes.size();
      if (route.getId() == null) {
        route.setId(file.name().replaceAll("^routes/|\\.\\w+$", "") + "-" + (index + 1));
      }
      // The routes of a REST service come after the written ones.
      RouteFileEntry entry =
          index < written.size()
              ? written.get(index)
              : entries(i -> i.kind().startsWith("rest")).get(0);
      routes.add(new DefinedRoute(route, file, entry));
    }
  }

  /** Builds each route without starting it, which finds unknown beans, options and keys. */
  void buildWithoutStart() {
    routes.stream()
        .filter(defined -> defined.route().getPrecondition() == null)
        .forEach(defined -> attempt(defined.entry(), () -> buildWithoutStart(defined.route())));
  }

  /** Without its policies, which would act on endpoints that the running route shares. */
  private void buildWithoutStart(RouteDefinition route) {
    String policies = route.getRoutePolicyRef();
    route.setRoutePolicyRef(null);
    RouteDefinitionHelper.forceAssignIds(context, route);
    new DefaultModelReifierFactory().createRoute(context, route);
    route.setRoutePolicyRef(policies);
  }

  /** In a running context, this starts them. */
  void addRoutes() {
    for (DefinedRoute defined : routes) {
      attempt(defined.entry(), () -> model.addRouteDefinition(defined.route()));
    }
    for (RouteFileEntry entry : entries(InstalledFile::isTemplated)) {
      List<RouteDefinition> before = List.copyOf(model.getRouteDefinitions());
      RouteBuilder builder = builder(List.of(entry));
      try {
        attempt(
            entry,
            () -> {
              builder.prepareModel(context);
              builder.addTemplatedRoutesToCamelContext(context);
            });
      } finally {
        model.getRouteDefinitions().stream()
            .filter(route -> !before.contains(route))
            .forEach(route -> routes.add(new DefinedRoute(route, file, entry)));
      }
    }
  }

  /** Takes back the declarations. Routes that run keep what they have looked up. */
  void undeclare() {
    beans.forEach(context.getRegistry()::unbind);
    model.getRouteConfigurationDefinitions().removeAll(configurations);
    model.getRouteTemplateDefinitions().removeAll(templates);
    model.getRestDefinitions().removeAll(rests);
    List.of(beans, configurations, templates, rests).forEach(List::clear);
  }

  Optional<DefinedRoute> find(String routeId) {
    return routes.stream().filter(defined -> routeId.equals(defined.route().getId())).findFirst();
  }

  private static boolean isTemplated(RouteFileEntry entry) {
    return entry.kind().equals("templatedRoute");
  }

  private List<RouteFileEntry> entries(Predicate<RouteFileEntry> wanted) {
    return file.entries().stream().filter(wanted).toList();
  }

  private RouteConfigurationBuilder builder(List<RouteFileEntry> entries) {
    return YamlLoader.builder(context, file, entries);
  }

  private void attempt(@Nullable RouteFileEntry entry, ThrowingRunnable<Exception> step) {
    try {
      step.run();
    } catch (Exception | LinkageError e) {
      throw new LoadFailure(context, e).in(file, entry);
    }
  }
}
