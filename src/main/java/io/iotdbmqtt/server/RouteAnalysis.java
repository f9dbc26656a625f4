package io.iotdbmqtt.server;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.ErrorHandlerFactory;
import org.apache.camel.Route;
import org.apache.camel.model.ChoiceDefinition;
import org.apache.camel.model.FilterDefinition;
import org.apache.camel.model.ModelCamelContext;
import org.apache.camel.model.ProcessDefinition;
import org.apache.camel.model.ProcessorDefinition;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.model.ToDefinition;
import org.apache.camel.model.errorhandler.DeadLetterChannelDefinition;
import org.apache.camel.model.errorhandler.DefaultErrorHandlerDefinition;
import org.apache.camel.model.errorhandler.NoErrorHandlerDefinition;
import org.apache.camel.model.errorhandler.RefErrorHandlerDefinition;
import org.apache.camel.spi.InterceptSendToEndpoint;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * Finds out from a route's definition whether anything in it could tell when a writer finishes, or
 * what it answers. If nothing can, the exchange need not wait for the writer. Whatever this class
 * does not know counts as something that can tell.
 */
final class RouteAnalysis {
  private static final int MAX_CALL_DEPTH = 8;

  /** Steps that end at once and call no endpoint. */
  private static final Set<String> PLAIN_STEPS =
      Set.of(
          "convertBodyTo",
          "log",
          "removeHeader",
          "removeHeaders",
          "removeProperty",
          "setBody",
          "setHeader",
          "setHeaders",
          "setProperty",
          "setVariable",
          "stop",
          "transform",
          "unmarshal");

  private final CamelContext context;

  private RouteAnalysis(CamelContext context) {
    this.context = context;
  }

  static boolean endsInWriter(@Nullable Route route) {
    try {
      return route != null && new RouteAnalysis(route.getCamelContext()).isPlain(route, true, 0);
    } catch (RuntimeException | LinkageError unknown) {
      // Such as a placeholder with no value, or a Camel that has other model classes.
      return false;
    }
  }

  /** The route that takes what is sent to the endpoint, whether it runs or not. */
  static Optional<Route> consumerOf(CamelContext context, String uri) {
    String name = bare(uri);
    return context.getRoutes().stream()
        .filter(route -> bare(route.getEndpoint().getEndpointUri()).equals(name))
        .findFirst();
  }

  private static String bare(String uri) {
    return StringUtils.substringBefore(uri, '?').replace("://", ":");
  }

  /** {@code last} says that nothing follows, so that a writer may stand at the end. */
  private boolean isPlain(Route route, boolean last, int depth) {
    // A started route no longer knows its own definition.
    RouteDefinition definition = ((ModelCamelContext) context).getRouteDefinition(route.getId());
    return depth < MAX_CALL_DEPTH
        && route.getRoutePolicyList().isEmpty()
        && definition != null
        && definition.getOutputType() == null
        && isPlain(definition.getErrorHandlerFactory())
        && arePlain(definition.getOutputs(), last, depth);
  }

  private boolean isPlain(@Nullable ErrorHandlerFactory handler) {
    if (handler == null || handler instanceof NoErrorHandlerDefinition) {
      return true;
    }
    if (handler instanceof RefErrorHandlerDefinition reference) {
      ErrorHandlerFactory usual = context.getCamelContextExtension().getErrorHandlerFactory();
      return RefErrorHandlerDefinition.DEFAULT_ERROR_HANDLER_BUILDER.equals(reference.getRef())
          && !(usual instanceof RefErrorHandlerDefinition)
          && isPlain(usual);
    }
    if (handler instanceof DeadLetterChannelDefinition channel
        && !channel.getDeadLetterUri().matches("dead-letter:[\\w-]*")) {
      return false;
    }
    return handler instanceof DefaultErrorHandlerDefinition plain
        && !plain.supportTransacted()
        && (plain.getRedeliveryPolicy() == null
            || plain.getRedeliveryPolicy().getMaximumRedeliveries() == null)
        && Stream.of(
                plain.getRedeliveryPolicyRef(),
                plain.getRetryWhileRef(),
                plain.getRetryWhilePredicate(),
                plain.getOnExceptionOccurredRef(),
                plain.getOnExceptionOccurredProcessor(),
                plain.getOnPrepareFailureRef(),
                plain.getOnPrepareFailureProcessor())
            .allMatch(Objects::isNull);
  }

  private boolean arePlain(List<ProcessorDefinition<?>> steps, boolean last, int depth) {
    for (int i = 0; i < steps.size(); i++) {
      if (!isPlain(steps.get(i), last && i == steps.size() - 1, depth)) {
        return false;
      }
    }
    return true;
  }

  private boolean isPlain(ProcessorDefinition<?> step, boolean last, int depth) {
    if (step instanceof ToDefinition to) {
      String uri = context.resolvePropertyPlaceholders(to.getEndpointUri());
      if (context.hasEndpoint(uri) instanceof InterceptSendToEndpoint) {
        return false;
      }
      return switch (StringUtils.substringBefore(uri, ':')) {
        case "iotdb-tree", "iotdb-table" -> last;
        case "mapping", "log", "dead-letter" -> true;
        case "direct" ->
            consumerOf(context, uri).filter(it -> isPlain(it, last, depth + 1)).isPresent();
        default -> false;
      };
    }
    if (step instanceof ProcessDefinition process) {
      return process.getRef() != null && process.getRef().startsWith("format-");
    }
    if (step instanceof ChoiceDefinition choice) {
      return choice.getWhenClauses().stream()
              .allMatch(when -> arePlain(when.getOutputs(), last, depth))
          && (choice.getOtherwise() == null
              || arePlain(choice.getOtherwise().getOutputs(), last, depth));
    }
    if (step instanceof FilterDefinition filter) {
      return arePlain(filter.getOutputs(), last, depth);
    }
    return PLAIN_STEPS.contains(step.getShortName());
  }
}
