package io.iotdbmqtt.kafka;

import com.google.common.base.Splitter;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import org.apache.camel.Route;
import org.apache.camel.component.kafka.KafkaConfiguration;
import org.apache.camel.component.kafka.KafkaConsumer;
import org.apache.camel.component.kafka.KafkaEndpoint;
import org.apache.camel.component.kafka.TaskHealthState;
import org.apache.camel.support.service.ServiceHelper;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Asks Kafka for one endpoint's topics every few seconds, on a thread of its own, and reports what
 * is wrong. Kafka's clients retry in silence, so they cannot be asked.
 */
final class KafkaMonitor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(KafkaMonitor.class);
  private static final int INTERVAL_MILLIS = 5000;

  private final Route route;
  private final KafkaEndpoint endpoint;
  private final Diagnostics diagnostics;
  private final String key;
  private final Thread thread;
  private @Nullable Admin admin;

  KafkaMonitor(Route route, KafkaEndpoint endpoint) {
    this.route = route;
    this.endpoint = endpoint;
    diagnostics = Diagnostics.of(route.getCamelContext());
    key = "kafka\0" + route.getId() + '\0' + endpoint.getConfiguration().getTopic();
    thread = Threads.start("kafka-monitor", this::watch);
  }

  private void watch() throws InterruptedException {
    // Kafka loads its login modules through this, and a host's may not know them.
    Thread.currentThread().setContextClassLoader(Admin.class.getClassLoader());
    boolean inTrouble = false;
    try {
      while (true) {
        Throwable fault = probe();
        if (fault == null) {
          diagnostics.clear(key);
          if (inTrouble) {
            LOG.info("Route '{}' can use Kafka again.", Text.printable(route.getId()));
          }
          restartConsumerIfEnded();
        } else {
          report(fault);
        }
        inTrouble = fault != null;
        Thread.sleep(INTERVAL_MILLIS);
      }
    } finally {
      Thread.interrupted();
      if (admin != null) {
        admin.close(Duration.ZERO);
      }
    }
  }

  private @Nullable Throwable probe() throws InterruptedException {
    KafkaConfiguration stated = endpoint.getConfiguration();
    try {
      if (admin == null) {
        admin = Admin.create(adminProperties(stated));
      }
      if (stated.isTopicIsPattern()) {
        admin.listTopics().names().get();
      } else {
        List<String> topics = Splitter.on(',').trimResults().splitToList(stated.getTopic());
        admin.describeTopics(topics).allTopicNames().get();
      }
      return null;
    } catch (ExecutionException e) {
      return e.getCause() == null ? e : e.getCause();
    } catch (KafkaException | IllegalArgumentException e) {
      return e;
    }
  }

  private Properties adminProperties(KafkaConfiguration stated) {
    Properties properties =
        endpoint == route.getEndpoint()
            ? stated.createConsumerProperties()
            : stated.createProducerProperties();
    properties.remove(AdminClientConfig.CLIENT_ID_CONFIG);
    properties.remove(AdminClientConfig.RETRIES_CONFIG);
    properties.put(
        AdminClientConfig.BOOTSTRAP_SERVERS_CONFIG,
        endpoint.getKafkaClientFactory().getBrokers(stated));
    properties.put(AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG, INTERVAL_MILLIS);
    properties.put(AdminClientConfig.DEFAULT_API_TIMEOUT_MS_CONFIG, INTERVAL_MILLIS);
    return properties;
  }

  /** camel-kafka ends a consumer for good once its login has been refused. */
  private void restartConsumerIfEnded() {
    if (endpoint == route.getEndpoint()
        && route.getConsumer() instanceof KafkaConsumer consumer
        && consumer.isStarted()
        && consumer.healthStates().stream().anyMatch(KafkaMonitor::hasEnded)) {
      try {
        ServiceHelper.stopService(consumer);
        ServiceHelper.startService(consumer);
      } catch (RuntimeException e) {
        report(e);
      }
    }
  }

  private static boolean hasEnded(TaskHealthState task) {
    return !task.isReady() && !task.isRecoverable();
  }

  private void report(Throwable fault) {
    KafkaConfiguration stated = endpoint.getConfiguration();
    diagnostics.report(
        key,
        Diagnostic.stuck(
            "routes",
            "Route '%s' cannot use the Kafka topic %s, so its messages wait."
                .formatted(Text.printable(route.getId()), Text.printable(stated.getTopic())),
            advice(fault),
            stated.getBrokers()
                + ": "
                + (fault instanceof TimeoutException ? "No answer" : Text.cause(fault))));
  }

  private static String advice(Throwable fault) {
    if (fault instanceof UnknownTopicOrPartitionException) {
      return "Create the topic.";
    }
    return fault instanceof AuthenticationException || fault instanceof AuthorizationException
        ? "Check the login, the certificates and the user's rights at Kafka."
        : "Check that Kafka runs, and its address and security protocol.";
  }

  @Override
  public void close() {
    Threads.stop(thread);
    diagnostics.clear(key);
  }
}
