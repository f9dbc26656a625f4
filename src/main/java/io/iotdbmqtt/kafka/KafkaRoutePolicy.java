package io.iotdbmqtt.kafka;

import io.iotdbmqtt.support.SetupException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.camel.EndpointAware;
import org.apache.camel.Route;
import org.apache.camel.component.kafka.DefaultKafkaClientFactory;
import org.apache.camel.component.kafka.KafkaConfiguration;
import org.apache.camel.component.kafka.KafkaEndpoint;
import org.apache.camel.component.kafka.PollOnError;
import org.apache.camel.support.RoutePolicySupport;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apiguardian.api.API;

/**
 * The policy of a route from or to {@code kafka:}. It refuses consumer options that would lose
 * records, lets the route stop while Kafka is down, and reports trouble with Kafka.
 */
@API(status = API.Status.STABLE)
public final class KafkaRoutePolicy extends RoutePolicySupport {
  private static final Duration WAIT_FOR_KAFKA_AT_STOP = Duration.ofSeconds(2);

  private final Map<Route, List<KafkaMonitor>> monitors = new ConcurrentHashMap<>();

  @Override
  public void onInit(Route route) {
    if (route.getEndpoint() instanceof KafkaEndpoint source) {
      checkConsumer(source.getConfiguration());
      if (source.getKafkaManualCommitFactory() != null) {
        throw new SetupException(
            "A route from kafka: must have no kafkaManualCommitFactory. With one, Camel commits a batch that has failed.");
      }
    }
    destinations(route)
        .filter(
            endpoint ->
                endpoint.getKafkaClientFactory() == null
                    || endpoint.getKafkaClientFactory().getClass()
                        == DefaultKafkaClientFactory.class)
        .forEach(endpoint -> endpoint.setKafkaClientFactory(new PromptlyClosingProducers()));
  }

  /** With any other value, camel-kafka commits or passes over records that are not stored. */
  private static void checkConsumer(KafkaConfiguration stated) {
    require(stated.isBatching(), "batching: true");
    require(stated.getMaxPollRecords() != null, "maxPollRecords");
    require(stated.isAllowManualCommit(), "allowManualCommit: true");
    require(!stated.isAutoCommitEnable(), "autoCommitEnable: false");
    require(stated.isBreakOnFirstError(), "breakOnFirstError: true");
    require(stated.getPollOnError() == PollOnError.RECONNECT, "pollOnError: RECONNECT");
    require(stated.getGroupId() != null, "groupId");
  }

  private static void require(boolean given, String option) {
    if (!given) {
      throw new SetupException(
          "A route from kafka: needs the parameter '" + option + "', or records can be lost.");
    }
  }

  @Override
  public void onStart(Route route) {
    monitors.computeIfAbsent(
        route,
        started ->
            Stream.concat(Stream.of(route.getEndpoint()), destinations(route))
                .filter(KafkaEndpoint.class::isInstance)
                .distinct()
                .map(endpoint -> new KafkaMonitor(route, (KafkaEndpoint) endpoint))
                .toList());
  }

  @Override
  public void onStop(Route route) {
    List<KafkaMonitor> running = monitors.remove(route);
    if (running != null) {
      running.forEach(KafkaMonitor::close);
    }
  }

  private static Stream<KafkaEndpoint> destinations(Route route) {
    return route.filter("*").stream()
        .filter(EndpointAware.class::isInstance)
        .map(step -> ((EndpointAware) step).getEndpoint())
        .filter(KafkaEndpoint.class::isInstance)
        .map(KafkaEndpoint.class::cast);
  }

  /** Kafka's own producer does not close until it has delivered all, however long that takes. */
  private static final class PromptlyClosingProducers extends DefaultKafkaClientFactory {
    @Override
    public Producer<Object, Object> getProducer(Properties properties) {
      return new KafkaProducer<>(properties) {
        @Override
        public void close() {
          close(WAIT_FOR_KAFKA_AT_STOP);
        }
      };
    }
  }
}
