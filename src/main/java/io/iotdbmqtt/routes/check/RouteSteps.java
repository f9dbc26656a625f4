package io.iotdbmqtt.routes.check;

import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.camel.Endpoint;
import org.apache.camel.EndpointAware;
import org.apache.camel.Navigate;
import org.apache.camel.Route;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * What a running route's steps do with an exchange. It reads Camel's processors by their class
 * names, because a host need not give us Camel's model or its implementation classes.
 *
 * @param from scheme and path
 * @param targets scheme and path of each endpoint that it sends to
 * @param earlySteps those that let the exchange complete while its message is only in memory
 */
record RouteSteps(String from, Set<String> targets, Set<String> earlySteps) {
  private static final Map<String, String> EARLY_PROCESSORS =
      Map.of(
          "org.apache.camel.processor.WireTapProcessor", "wireTap",
          "org.apache.camel.processor.aggregate.AggregateProcessor", "aggregate",
          "org.apache.camel.processor.Resequencer", "resequence",
          "org.apache.camel.processor.StreamResequencer", "resequence");
  private static final Set<String> QUEUES_IN_MEMORY =
      Set.of("seda", "stub", "disruptor", "reactive-streams");

  static RouteSteps of(Route route) {
    RouteSteps steps =
        new RouteSteps(nameOf(route.getEndpoint()), new HashSet<>(), new TreeSet<>());
    steps.visit(route.getProcessor(), Collections.newSetFromMap(new IdentityHashMap<>()));
    return steps;
  }

  static String schemeOf(String endpoint) {
    return StringUtils.substringBefore(endpoint, ':');
  }

  private void visit(@Nullable Object step, Set<Object> seen) {
    if (step == null || !seen.add(step)) {
      return;
    }
    String early = EARLY_PROCESSORS.get(step.getClass().getName());
    if (early != null) {
      earlySteps.add(early);
    }
    if (step instanceof EndpointAware sender && sender.getEndpoint() != null) {
      String target = nameOf(sender.getEndpoint());
      boolean waits =
          sender.getEndpoint().getEndpointUri().contains("waitForTaskToComplete=Always");
      targets.add(target);
      if (QUEUES_IN_MEMORY.contains(schemeOf(target)) && !waits) {
        earlySteps.add(target);
      }
    }
    if (step instanceof Navigate<?> block && block.hasNext()) {
      block.next().forEach(inner -> visit(inner, seen));
    }
  }

  private static String nameOf(Endpoint endpoint) {
    return endpoint.getEndpointBaseUri().replaceFirst("://", ":");
  }
}
