package io.iotdbmqtt.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.broker.Broker;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.RouteContinuations;
import io.iotdbmqtt.support.Text;
import io.netty.buffer.ByteBufUtil;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.apache.camel.AsyncCallback;
import org.apache.camel.Exchange;
import org.apache.camel.Message;
import org.apache.camel.support.DefaultAsyncProducer;
import org.jspecify.annotations.Nullable;

/** Publishes the body as a client would. The exchange completes once the message is on disk. */
final class MqttServerProducer extends DefaultAsyncProducer {
  private static final int MAX_HOPS = 8;

  /** The heap has no room for one more copy of the largest message that a bridge takes. */
  private static final int MAX_COPIED_BYTES = 16 << 20;

  private static final int MAX_FIELD_BYTES = 65_535;
  private static final String ADMITTED = "CamelMqttAdmitted";

  private final MqttServerEndpoint endpoint;
  private @Nullable Outlet outlet;

  private record Outlet(Broker broker, Journal journal, RouteContinuations continuations) {}

  MqttServerProducer(MqttServerEndpoint endpoint) {
    super(endpoint);
    this.endpoint = endpoint;
  }

  @Override
  protected void doStart() throws Exception {
    super.doStart();
    outlet =
        new Outlet(
            endpoint.getComponent().broker(),
            Journal.of(endpoint.getCamelContext()),
            RouteContinuations.of(endpoint.getCamelContext()));
  }

  @Override
  public boolean process(Exchange exchange, AsyncCallback callback) {
    try {
      Outlet to = Objects.requireNonNull(outlet);
      Delivery delivery = Delivery.of(exchange);
      Publication message =
          publication(exchange.getMessage(), delivery == null ? null : delivery.publication());
      // Our own routes are what makes room, so they must never wait for it.
      if (delivery == null
          && !endpoint.isSubscribersOnly()
          && !endpoint.isWill()
          && exchange.getProperty(ADMITTED) == null) {
        awaitRoom(to.journal());
        exchange.setProperty(ADMITTED, true);
      }
      Runnable complete = to.continuations().prepare(exchange, callback);
      CompletableFuture<Void> stored =
          endpoint.isWill()
              ? to.broker().setWill(message, endpoint.isSubscribersOnly())
              : to.broker().publish(message, endpoint.isSubscribersOnly());
      stored.whenComplete(
          (done, failure) -> {
            if (failure != null) {
              exchange.setException(failure);
            }
            complete.run();
          });
      return false;
    } catch (Exception e) {
      exchange.setException(e);
      callback.done(true);
      return true;
    }
  }

  private void awaitRoom(Journal journal) {
    Backoff backoff = new Backoff(Duration.ofMillis(1), Duration.ofMillis(100));
    try {
      while (!journal.hasRoom()) {
        if (!isRunAllowed() || endpoint.getCamelContext().isStopping()) {
          throw new StoppingException("Stopping, with no room in the journal");
        }
        backoff.sleep();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new StoppingException("Interrupted, with no room in the journal");
    }
  }

  private Publication publication(Message in, @Nullable Publication source) throws Exception {
    Object override = in.removeHeader(MqttHeaders.OVERRIDE_TOPIC);
    String topic = override == null ? endpoint.getTopic() : override.toString();
    if (override == null && topic.isEmpty()) {
      topic = in.getHeader(MqttHeaders.TOPIC, "", String.class);
    }
    checkTopic(topic);
    int hops = source == null ? 0 : source.hops() + 1;
    if (hops > MAX_HOPS) {
      throw new RefusedException(
          "Routes have republished the message %s times, last to %s. They seem to form a loop"
              .formatted(MAX_HOPS, Text.printable(topic)));
    }
    int qos =
        Objects.requireNonNullElseGet(
            endpoint.getQos(), () -> in.getHeader(MqttHeaders.QOS, 1, Integer.class));
    if (qos < 0 || qos > 2) {
      throw new RefusedException("Cannot publish with QoS " + qos + ": it is 0, 1 or 2");
    }
    return new Publication(
        topic,
        payload(in),
        qos,
        Objects.requireNonNullElseGet(
            endpoint.getRetain(), () -> in.getHeader(MqttHeaders.RETAIN, false, Boolean.class)),
        in.getHeader(MqttHeaders.CLIENT_ID, "", String.class),
        source == null ? null : source.user(),
        source == null ? Publication.nanos(Instant.now()) : source.receivedNanos(),
        false,
        hops,
        properties(in));
  }

  /** A copy, because the route goes on with its body while subscribers' queues hold ours. */
  private static byte[] payload(Message in) throws Exception {
    Object body = in.getBody();
    if (body == null) {
      return new byte[0];
    }
    if (body instanceof byte[] bytes) {
      return bytes.length > MAX_COPIED_BYTES ? bytes : bytes.clone();
    }
    return body instanceof Number || body instanceof Boolean
        ? body.toString().getBytes(UTF_8)
        : in.getMandatoryBody(byte[].class);
  }

  private static PublishProperties properties(Message in) {
    String responseTopic = in.getHeader(MqttHeaders.RESPONSE_TOPIC, String.class);
    if (responseTopic != null) {
      checkTopic(responseTopic);
    }
    String contentType = in.getHeader(MqttHeaders.CONTENT_TYPE, String.class);
    byte[] correlation = in.getHeader(MqttHeaders.CORRELATION_DATA, byte[].class);
    if (correlation != null && correlation.length > MAX_FIELD_BYTES) {
      throw new RefusedException("The correlation data is past " + MAX_FIELD_BYTES + " bytes");
    }
    List<Map.Entry<String, String>> pairs = List.of();
    if (in.getHeader(MqttHeaders.USER_PROPERTIES) instanceof Map<?, ?> byName) {
      pairs =
          byName.entrySet().stream()
              .map(pair -> Map.entry(field(pair.getKey()), field(pair.getValue())))
              .toList();
    }
    return new PublishProperties(
        false,
        PublishProperties.NO_EXPIRY,
        contentType == null ? null : field(contentType),
        responseTopic,
        correlation,
        pairs);
  }

  private static void checkTopic(String topic) {
    if (!Topics.isName(field(topic))) {
      throw new RefusedException(
          "Cannot publish to '%s': a topic is not empty, and has no '+' or '#'"
              .formatted(Text.printable(topic)));
    }
  }

  /** Text that a packet can carry (MQTT 5, section 1.5.4). */
  private static String field(@Nullable Object value) {
    String text = String.valueOf(value);
    if (text.indexOf('\0') >= 0 || ByteBufUtil.utf8Bytes(text) > MAX_FIELD_BYTES) {
      throw new RefusedException(
          "Cannot publish '%s': it holds a NUL, or is past %s bytes"
              .formatted(Text.printable(text), MAX_FIELD_BYTES));
    }
    return text;
  }
}
