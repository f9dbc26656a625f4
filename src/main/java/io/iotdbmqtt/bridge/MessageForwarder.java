package io.iotdbmqtt.bridge;

import com.google.common.primitives.Bytes;
import io.iotdbmqtt.bridge.RetainedHistory.Action;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.server.MqttServerEndpoint;
import io.iotdbmqtt.settings.BridgeSettings;
import io.iotdbmqtt.support.Backoff;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.camel.AsyncProcessor;
import org.apache.camel.AsyncProducer;
import org.apache.camel.EndpointAware;
import org.apache.camel.Exchange;
import org.apache.camel.Message;
import org.apache.camel.Processor;
import org.apache.camel.Route;
import org.apache.camel.support.DefaultConsumer;
import org.apache.camel.support.service.ServiceHelper;
import org.apache.camel.util.ObjectHelper;
import org.jspecify.annotations.Nullable;

/**
 * Gives the messages of one bridge to its route. One that is too large, or that the route fails,
 * becomes a dead letter, so that it does not come again for ever.
 */
final class MessageForwarder implements AutoCloseable {
  /** Brokers do not limit QoS 0, so without this bound a full journal would fill the heap. */
  private static final int MAX_KB_IN_FLIGHT = 16_384;

  private static final int KEPT_BYTES_OF_OVERSIZED = 65_536;
  private static final Duration WAIT_FOR_BACKLOG = Duration.ofSeconds(10);

  private final Route route;
  private final ExchangeFactory exchanges;
  private final long maxMessageSize;
  private final RetainedHistory history;
  private final DeadLetters deadLetters;
  private final Semaphore inFlight = new Semaphore(MAX_KB_IN_FLIGHT);
  private @Nullable AsyncProducer toSubscribers;

  /** Makes an exchange of the route's consumer, with the payload as its body. */
  interface ExchangeFactory {
    Exchange create(PublishHeader header, byte[] payload);
  }

  MessageForwarder(Route route, ExchangeFactory exchanges, long maxMessageSize) {
    this.route = route;
    this.exchanges = exchanges;
    this.maxMessageSize = maxMessageSize;
    history = RetainedHistory.of(route.getCamelContext());
    deadLetters = DeadLetters.of(route.getCamelContext());
  }

  /**
   * Waits for room, reads the payload and sends it on its way.
   *
   * @param whenEnded gets null once the message is safe, or else why the broker must send it again
   */
  void forward(
      PublishHeader header,
      PacketInput in,
      RetainFlagReader.Meaning meaning,
      Consumer<@Nullable Throwable> whenEnded)
      throws IOException, InterruptedException {
    boolean oversized = header.payloadLength() > maxMessageSize || header.propertiesSkipped();
    int length =
        Math.min(header.payloadLength(), oversized ? KEPT_BYTES_OF_OVERSIZED : Integer.MAX_VALUE);
    int weight = Math.min(MAX_KB_IN_FLIGHT, 1 + (length + sizeBesidePayload(header)) / 1024);
    awaitConsumer();
    inFlight.acquire(weight);
    byte[] payload;
    try {
      if (weight == MAX_KB_IN_FLIGHT) {
        awaitShortBacklog();
      }
      payload = in.readBytes(length);
      in.skip(in.remaining());
    } catch (IOException | InterruptedException e) {
      inFlight.release(weight);
      throw e;
    }
    RetainedHistory.Decision decision =
        history.decide(route.getId(), header.topic(), payload, meaning);
    CompletableFuture<Void> safe;
    try {
      safe = act(decision.action(), header, payload, oversized);
    } catch (Exception e) {
      safe = settle(e, header, payload);
    }
    safe.whenComplete(
        (done, failure) -> {
          history.conclude(decision, failure == null);
          whenEnded.accept(failure);
          inFlight.release(weight);
        });
  }

  private static int sizeBesidePayload(PublishHeader header) {
    PublishProperties properties = header.properties();
    int size = header.topic().length();
    for (Map.Entry<String, String> pair : properties.userProperties()) {
      size += 128 + pair.getKey().length() + pair.getValue().length();
    }
    byte[] correlation = properties.correlationData();
    return size + (correlation == null ? 0 : correlation.length);
  }

  /** A very large message lets the one before it leave the heap first, unless that is stuck. */
  private void awaitShortBacklog() throws InterruptedException {
    Journal journal = Journal.of(route.getCamelContext());
    Backoff backoff = new Backoff(Duration.ofMillis(10), Duration.ofMillis(200));
    long deadline = System.nanoTime() + WAIT_FOR_BACKLOG.toNanos();
    while (journal.bytes() > MAX_KB_IN_FLIGHT * 1024L && System.nanoTime() - deadline < 0) {
      backoff.sleep();
    }
  }

  /** A suspended route takes nothing, and the broker keeps its messages meanwhile. */
  private void awaitConsumer() throws InterruptedException {
    if (!consumer().isRunAllowed()) {
      Backoff backoff = new Backoff();
      while (!consumer().isRunAllowed()) {
        backoff.sleep();
      }
    }
  }

  private CompletableFuture<Void> act(
      Action action, PublishHeader header, byte[] payload, boolean oversized) throws Exception {
    if (action == Action.SKIP
        || (action == Action.RETAIN_ONLY && (oversized || !onlyRepublishes()))) {
      return CompletableFuture.completedFuture(null);
    }
    if (oversized) {
      return deadLetter(header, wholeLines(header, payload), whyOversized(header));
    }
    Exchange exchange = exchanges.create(header, payload);
    setHeaders(exchange.getMessage(), header, action != Action.FORWARD);
    AsyncProcessor processor = consumer().getAsyncProcessor();
    if (action == Action.RETAIN_ONLY) {
      exchange.getMessage().setHeader(MqttHeaders.OVERRIDE_TOPIC, header.topic());
      processor = toSubscribers();
    }
    return processor
        .processAsync(exchange)
        .thenCompose(ended -> settle(ended.getException(), header, payload));
  }

  private CompletableFuture<Void> settle(
      @Nullable Exception failure, PublishHeader header, byte[] payload) {
    if (failure == null) {
      return CompletableFuture.completedFuture(null);
    }
    boolean stopping =
        StoppingException.isCauseOf(failure)
            || ObjectHelper.getException(InterruptedException.class, failure) != null;
    return stopping
        ? CompletableFuture.failedFuture(failure)
        : deadLetter(header, payload, Refusals.reasonOf(failure));
  }

  private static void setHeaders(Message message, PublishHeader header, boolean retain) {
    message.setHeader(MqttHeaders.TOPIC, header.topic());
    message.setHeader(MqttHeaders.QOS, header.qos());
    message.setHeader(MqttHeaders.RETAIN, retain);
    if (header.version() == ProtocolVersion.MQTT_5) {
      PublishProperties properties = header.properties();
      Map<String, String> byName = new LinkedHashMap<>();
      properties.userProperties().forEach(pair -> byName.put(pair.getKey(), pair.getValue()));
      message.setHeader(MqttHeaders.USER_PROPERTIES, byName);
      message.setHeader(MqttHeaders.CONTENT_TYPE, properties.contentType());
      message.setHeader(MqttHeaders.RESPONSE_TOPIC, properties.responseTopic());
      message.setHeader(MqttHeaders.CORRELATION_DATA, properties.correlationData());
    }
  }

  /** Only then is it known what the route would have had our broker retain. */
  private boolean onlyRepublishes() {
    List<Processor> steps = route.filter("*");
    return steps.size() == 1
        && steps.get(0) instanceof EndpointAware step
        && step.getEndpoint() instanceof MqttServerEndpoint server
        && server.getTopic().isEmpty()
        && !Boolean.FALSE.equals(server.getRetain());
  }

  private AsyncProducer toSubscribers() throws Exception {
    if (toSubscribers == null) {
      toSubscribers =
          route
              .getCamelContext()
              .getEndpoint("mqtt-server:overridden?subscribersOnly=true")
              .createAsyncProducer();
      ServiceHelper.startService(toSubscribers);
    }
    return toSubscribers;
  }

  private String whyOversized(PublishHeader header) {
    return header.propertiesSkipped()
        ? "The message's MQTT 5 properties are past %s bytes. Only the start of its payload is kept"
            .formatted(PacketProperties.MAX_BYTES)
        : "The message has %s bytes, and %s is %s. Only its start is kept"
            .formatted(
                header.payloadLength(), BridgeSettings.MAX_MESSAGE_SIZE.key(), maxMessageSize);
  }

  /** A line that is cut inside a number would be read as another number in a replay. */
  private static byte[] wholeLines(PublishHeader header, byte[] start) {
    int lastLineEnd = Bytes.lastIndexOf(start, (byte) '\n');
    return start.length == header.payloadLength() || lastLineEnd < start.length / 2
        ? start
        : Arrays.copyOf(start, lastLineEnd + 1);
  }

  private CompletableFuture<Void> deadLetter(PublishHeader header, byte[] payload, String reason) {
    return deadLetters.add(Publication.of(header.topic(), payload, "", Instant.now()), reason);
  }

  private DefaultConsumer consumer() {
    return (DefaultConsumer) route.getConsumer();
  }

  /** Waits until no message is on its way, or the time is up. */
  void awaitIdle(Duration atMost) throws InterruptedException {
    if (inFlight.tryAcquire(MAX_KB_IN_FLIGHT, atMost.toMillis(), TimeUnit.MILLISECONDS)) {
      inFlight.release(MAX_KB_IN_FLIGHT);
    }
  }

  @Override
  public void close() {
    ServiceHelper.stopService(toSubscribers);
  }
}
