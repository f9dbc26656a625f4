package io.iotdbmqtt.kafka;

import com.google.common.collect.MapMaker;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.camel.AsyncProducer;
import org.apache.camel.CamelContext;
import org.apache.camel.CamelContextAware;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangePropertyKey;
import org.apache.camel.Processor;
import org.apache.camel.component.direct.DirectConsumerNotAvailableException;
import org.apache.camel.component.kafka.KafkaConstants;
import org.apache.camel.component.kafka.consumer.DefaultKafkaManualCommit;
import org.apache.camel.support.service.ServiceHelper;
import org.apache.camel.support.service.ServiceSupport;
import org.apache.camel.util.ObjectHelper;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.RetriableException;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a batch from camel-kafka, sends each record to an endpoint, and commits the offsets once
 * every record has been stored or has become a dead letter.
 *
 * <p>Camel's own means fall short here. Its splitter waits for each record or gives up their order,
 * and the commit of a batch covers only the partition of its last record.
 */
@API(status = API.Status.STABLE)
public final class KafkaBatchProcessor extends ServiceSupport
    implements Processor, CamelContextAware {
  private static final Logger LOG = LoggerFactory.getLogger(KafkaBatchProcessor.class);
  private static final int STOP_CHECK_MILLIS = 100;

  /** They have read past a record that is not safe, so a commit of theirs would lose it. */
  private final Set<Consumer<?, ?>> failedConsumers =
      Collections.newSetFromMap(new MapMaker().weakKeys().makeMap());

  private @Nullable CamelContext context;
  private @Nullable AsyncProducer producer;
  private @Nullable ExecutorService senders;
  private String to = "";

  @Override
  protected void doStart() throws Exception {
    if (to.isEmpty()) {
      throw new SetupException("KafkaBatchProcessor needs 'to', such as direct:kafka-record.");
    }
    producer = Objects.requireNonNull(context).getEndpoint(to).createAsyncProducer();
    ServiceHelper.startService(producer);
    // It has at most one thread for each Kafka consumer, since each waits for its batch.
    senders = Executors.newCachedThreadPool(Threads.named("kafka-records"));
  }

  @Override
  protected void doStop() {
    if (senders != null) {
      senders.shutdownNow();
    }
    ServiceHelper.stopService(producer);
  }

  @Override
  public void process(Exchange batch) throws Exception {
    if (!(batch.getMessage().getBody() instanceof List<?> exchanges
        && batch.getMessage().getHeader(KafkaConstants.MANUAL_COMMIT)
            instanceof DefaultKafkaManualCommit commit)) {
      throw new SetupException(
          "KafkaBatchProcessor needs a kafka: consumer with batching and allowManualCommit.");
    }
    Consumer<?, ?> consumer = commit.getCamelExchangePayload().consumer;
    if (!failedConsumers.add(consumer)) {
      throw new StoppingException("An earlier batch has failed, and must be read again first");
    }
    Offsets offsets = awaitStored(batch, exchanges);
    failedConsumers.remove(consumer);
    Duration timeout = Duration.ofMillis(commit.getCommitTimeout());
    try {
      RetentionCheck.run(consumer, offsets.first(), timeout, Diagnostics.of(batch.getContext()));
      consumer.commitSync(offsets.next(), timeout);
    } catch (CommitFailedException | RebalanceInProgressException | RetriableException e) {
      // The rows are safe. Either a later commit covers them, or they are written once more.
      LOG.debug("The offsets {} are not committed", offsets.next(), e);
    }
  }

  /**
   * The records need another thread: on this one, Camel would start them only after this step has
   * returned. This one must wait, because only it may commit.
   */
  private Offsets awaitStored(Exchange batch, List<?> exchanges) throws ExecutionException {
    ServiceSupport source =
        (ServiceSupport) batch.getContext().getRoute(batch.getFromRouteId()).getConsumer();
    Future<Offsets> stored = Objects.requireNonNull(senders).submit(() -> storeAll(exchanges));
    try {
      while (!source.isStoppingOrStopped()) {
        try {
          return stored.get(STOP_CHECK_MILLIS, TimeUnit.MILLISECONDS);
        } catch (TimeoutException notYet) {
          LOG.trace("A batch of {} records is not safe yet", exchanges.size());
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    stored.cancel(true);
    throw new StoppingException("The route has stopped, and the batch will be read again");
  }

  /** For each partition, the offset that a batch begins at, and the one to commit after it. */
  private record Offsets(
      Map<TopicPartition, Long> first, Map<TopicPartition, OffsetAndMetadata> next) {}

  private Offsets storeAll(List<?> exchanges) throws ExecutionException, InterruptedException {
    Offsets offsets = new Offsets(new HashMap<>(), new HashMap<>());
    List<CompletableFuture<Void>> outcomes = new ArrayList<>(exchanges.size());
    for (Object each : exchanges) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      Exchange exchange = (Exchange) each;
      KafkaRecord record = KafkaRecord.of(exchange.getMessage());
      offsets.first().putIfAbsent(record.partition(), record.offset());
      offsets.next().put(record.partition(), new OffsetAndMetadata(record.offset() + 1));
      // A record with no value only marks its key as deleted.
      if (exchange.getMessage().getBody() != null) {
        CompletableFuture<Void> outcome = store(record, exchange);
        outcomes.add(outcome);
        if (outcome.isCompletedExceptionally()) {
          outcome.get();
        }
      }
    }
    for (CompletableFuture<Void> outcome : outcomes) {
      outcome.get();
    }
    return offsets;
  }

  private CompletableFuture<Void> store(KafkaRecord record, Exchange exchange) {
    record.setMqttHeaders(exchange.getMessage());
    return Objects.requireNonNull(producer)
        .processAsync(exchange)
        .thenCompose(ended -> settle(record, ended));
  }

  private static CompletableFuture<Void> settle(KafkaRecord record, Exchange ended) {
    Exception failure = failureOf(ended);
    if (failure == null) {
      return CompletableFuture.completedFuture(null);
    }
    if (StoppingException.isCauseOf(failure)
        || ObjectHelper.getException(InterruptedException.class, failure) != null
        || ObjectHelper.getException(DirectConsumerNotAvailableException.class, failure) != null) {
      return CompletableFuture.failedFuture(failure);
    }
    return DeadLetters.of(ended.getContext())
        .add(record.asDeadLetter(), Refusals.reasonOf(failure) + " (" + record.place() + ")");
  }

  private static @Nullable Exception failureOf(Exchange ended) {
    if (ended.getException() != null) {
      return ended.getException();
    }
    if (ended.getExchangeExtension().isInterrupted()) {
      return new StoppingException("The route was interrupted");
    }
    if (ended.isRollbackOnly()) {
      return new RefusedException("The route rolled the record back");
    }
    boolean handled = ended.getProperty(ExchangePropertyKey.EXCEPTION_CAUGHT) != null;
    return handled ? null : Refusals.take(ended).map(RefusedException::new).orElse(null);
  }

  /** The endpoint that gets each record, such as {@code direct:kafka-record}. */
  public void setTo(String to) {
    this.to = to;
  }

  @Override
  public void setCamelContext(CamelContext context) {
    this.context = context;
  }

  @Override
  public @Nullable CamelContext getCamelContext() {
    return context;
  }
}
