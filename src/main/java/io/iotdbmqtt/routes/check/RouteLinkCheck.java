package io.iotdbmqtt.routes.check;

import io.iotdbmqtt.routes.file.DefinedRoute;
import io.iotdbmqtt.routes.file.Placeholders;
import io.iotdbmqtt.routes.file.RouteFile;
import io.iotdbmqtt.routes.file.RouteFileEntry;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.camel.CamelContext;
import org.apache.camel.model.ModelCamelContext;
import org.apache.camel.model.ProcessDefinition;
import org.apache.camel.model.ProcessorDefinition;
import org.apache.camel.model.ProcessorDefinitionHelper;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.model.ToDefinition;
import org.apiguardian.api.API;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/** Refuses routes that Camel would start, but which would stall or drop messages. */
@API(status = API.Status.INTERNAL)
public final class RouteLinkCheck {
  private static final String SERVER = "mqtt-server:";
  private static final String DIRECT = "direct:";

  private final CamelContext context;

  public RouteLinkCheck(CamelContext context) {
    this.context = context;
  }

  /** Of two routes that clash, the later one is blamed. */
  public void check(List<DefinedRoute> routes) {
    Map<String, DefinedRoute> byStart = new HashMap<>();
    Set<String> starts = new HashSet<>();
    for (DefinedRoute defined : routes) {
      String start = startOf(defined.route());
      starts.add(start);
      if (surelyRuns(defined.route()) && (start.startsWith(SERVER) || start.startsWith(DIRECT))) {
        DefinedRoute other = byStart.put(start, defined);
        if (other != null) {
          throw clash(defined, other, start);
        }
      }
      if (start.startsWith(SERVER)) {
        checkRowsGoSomewhere(defined);
      }
    }
    if (!templatesMayProvideDirect()) {
      routes.stream().filter(p -> surelyRuns(p.route())).forEach(p -> checkTargets(p, starts));
    }
  }

  private RouteFile.Fault clash(DefinedRoute defined, DefinedRoute other, String start) {
    String advice =
        other.file().isBuiltIn()
            ? "To replace the default route, give yours the id '" + other.route().getId() + "'."
            : "A message goes to one route only.";
    String cause =
        "Routes '%s' and '%s' (%s) both take %s. %s"
            .formatted(
                defined.route().getId(),
                other.route().getId(),
                RouteFile.place(other.file().name(), other.entry().line()),
                start,
                advice);
    return defined.file().fault(lineOf(defined, start), cause);
  }

  /** This is what is left of a file that was cut off before its last step. */
  private void checkRowsGoSomewhere(DefinedRoute defined) {
    ProcessorDefinition<?> last = lastStepOf(defined.route());
    String maker = "";
    if (last instanceof ProcessDefinition process && process.getRef() != null) {
      maker = plain(process.getRef());
    } else if (last instanceof ToDefinition to) {
      maker = plain(to.getEndpointUri());
    }
    if (maker.startsWith("format-") || maker.startsWith("mapping:")) {
      String cause =
          "The route ends with '%s', so its rows go nowhere. Add '- to: direct:store'."
              .formatted(maker);
      throw defined.file().fault(lineOf(defined, maker), cause);
    }
  }

  private static ProcessorDefinition<?> lastStepOf(ProcessorDefinition<?> block) {
    List<ProcessorDefinition<?>> steps =
        block.getOutputs().stream().filter(step -> !step.isAbstract()).toList();
    return steps.isEmpty() ? block : lastStepOf(steps.get(steps.size() - 1));
  }

  private void checkTargets(DefinedRoute defined, Set<String> starts) {
    for (ToDefinition step :
        ProcessorDefinitionHelper.filterTypeInOutputs(
            defined.route().getOutputs(), ToDefinition.class)) {
      String target = plain(step.getEndpointUri());
      boolean optional =
          step.getDisabled() != null || step.getEndpointUri().contains("failIfNoConsumers=false");
      if (target.startsWith(DIRECT)
          && !target.contains("{{")
          && !optional
          && !starts.contains(target)) {
        throw defined.file().fault(lineOf(defined, target), "No route starts from " + target + ".");
      }
    }
  }

  private boolean templatesMayProvideDirect() {
    return ((ModelCamelContext) context)
        .getRouteTemplateDefinitions().stream()
            .anyMatch(template -> startOf(template.getRoute()).startsWith(DIRECT));
  }

  private boolean surelyRuns(RouteDefinition route) {
    String autoStartup = route.getAutoStartup();
    return route.getPrecondition() == null
        && !Boolean.TRUE.equals(route.isTemplate())
        && (autoStartup == null
            || Boolean.parseBoolean(Placeholders.resolved(context, autoStartup)));
  }

  private String startOf(RouteDefinition route) {
    return route.getInput() == null ? "" : plain(route.getInput().getEndpointUri());
  }

  /** Scheme and path, however they were written. */
  private String plain(String uri) {
    return Placeholders.resolved(context, String.valueOf(uri))
        .replaceFirst("^([\\w-]+:)//", "$1")
        .replaceFirst("\\?.*", "");
  }

  private int lineOf(DefinedRoute defined, String target) {
    String path = target.substring(target.indexOf(':') + 1);
    List<ScalarNode> words = defined.entry().words();
    return words.stream()
        .filter(word -> plain(word.getValue()).equals(target))
        .findFirst()
        .or(() -> words.stream().filter(word -> plain(word.getValue()).equals(path)).findFirst())
        .map(RouteFileEntry::lineOf)
        .orElse(defined.entry().line());
  }
}
