package io.iotdbmqtt.message;

import java.time.Instant;
import org.apache.camel.Exchange;
import org.apache.camel.Message;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Where and when a payload arrived: all that a formatter knows besides the bytes. */
@API(status = API.Status.INTERNAL)
public final class Origin {
  private final String topic;
  private final String clientId;
  private final @Nullable String user;
  private final long receivedNanos;
  private final @Nullable Delivery delivery;

  public Origin(String topic, String clientId, @Nullable String user, Instant receivedAt) {
    this(topic, clientId, user, Publication.nanos(receivedAt), null);
  }

  private Origin(
      String topic,
      String clientId,
      @Nullable String user,
      long receivedNanos,
      @Nullable Delivery delivery) {
    this.topic = topic;
    this.clientId = clientId;
    this.user = user;
    this.receivedNanos = receivedNanos;
    this.delivery = delivery;
  }

  /** Follows the {@link MqttHeaders}, so a route may change them, and any source may set them. */
  public static Origin of(Exchange exchange) {
    Message message = exchange.getMessage();
    Delivery untouched = message instanceof DeliveryMessage ours ? ours.untouched() : null;
    if (untouched != null) {
      Publication sent = untouched.publication();
      return new Origin(
          sent.topic(), sent.clientId(), sent.user(), sent.receivedNanos(), untouched);
    }
    Delivery delivery = Delivery.of(exchange);
    Instant receivedAt = message.getHeader(MqttHeaders.RECEIVED_AT, Instant.class);
    if (receivedAt == null) {
      receivedAt = delivery == null ? Instant.now() : delivery.publication().receivedAt();
    }
    return new Origin(
        message.getHeader(MqttHeaders.TOPIC, "", String.class),
        message.getHeader(MqttHeaders.CLIENT_ID, "", String.class),
        message.getHeader(MqttHeaders.USER, String.class),
        Publication.nanos(receivedAt),
        delivery);
  }

  /**
   * The IoTDB user to write as; null for {@code iotdb_user}. No header decides this, because
   * headers can come from outside.
   */
  public static @Nullable String authenticatedUser(Exchange exchange) {
    Delivery delivery = Delivery.of(exchange);
    return delivery == null ? null : delivery.publication().user();
  }

  public String topic() {
    return topic;
  }

  public String clientId() {
    return clientId;
  }

  public @Nullable String user() {
    return user;
  }

  /** Nanoseconds since the epoch. */
  public long receivedNanos() {
    return receivedNanos;
  }

  /** As {@link #receivedNanos}, for a row with no time of its own: a clash is then counted. */
  public long nanosForUntimedRow() {
    if (delivery != null) {
      delivery.noteReceiveTimeUsed();
    }
    return receivedNanos;
  }
}
