package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.security.ClientAcl;
import io.iotdbmqtt.message.Publication;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttReasonCodes.SubAck;
import io.netty.handler.codec.mqtt.MqttReasonCodes.UnsubAck;
import io.netty.handler.codec.mqtt.MqttSubscriptionOption;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.apiguardian.api.API;

/**
 * A session as one connection may use it. Once another connection has taken the session over, or it
 * has been removed, the calls change nothing in it. A ticket tells what must be on disk before the
 * client gets its answer. For the connection's event loop.
 */
@API(status = API.Status.INTERNAL)
public final class SessionHandle {
  /** The most messages that a client ever has unacknowledged. */
  public static final int MAX_WINDOW = 1024;

  private final BrokerState state;
  private final SessionStore store;
  private final MqttSession session;
  private final SessionConnection connection;
  private final Result<Boolean> present;

  /** The client's receive quota starts anew with each connection (MQTT-4.9.0-1). */
  private int openedQos2;

  /** What to answer, once the ticket is on disk. */
  @API(status = API.Status.INTERNAL)
  public record Result<T>(T value, long ticket) {}

  /** One filter of a SUBSCRIBE, with the subscription identifier or 0. */
  @API(status = API.Status.INTERNAL)
  public record Filter(String text, MqttSubscriptionOption option, int id) {}

  SessionHandle(
      BrokerState state,
      MqttSession session,
      SessionConnection connection,
      Result<Boolean> present) {
    this.state = state;
    this.session = session;
    this.connection = connection;
    this.present = present;
    store = state.store;
  }

  /** Whether an earlier session was resumed. */
  public Result<Boolean> wasPresent() {
    return present;
  }

  public ClientAcl acl() {
    return session.acl;
  }

  /** A message of QoS 0 or 1. Returns its ticket. */
  public long publish(Publication message) {
    return state.publish(message, session);
  }

  /**
   * A message of QoS 2. A repeat is not published again.
   *
   * @return the ticket; empty if the message must not be acknowledged
   */
  public OptionalLong publishOnce(
      Publication message, int packetId, boolean duplicateFlag, int receiveMaximum) {
    long digest = UnreleasedPacketIds.digestOf(message);
    synchronized (store) {
      if (!isAttached()) {
        return OptionalLong.empty();
      }
      if (session.unreleased.isRepeat(packetId, digest, duplicateFlag)) {
        return OptionalLong.of(0);
      }
      if (!session.unreleased.contains(packetId) && ++openedQos2 > receiveMaximum) {
        throw new ProtocolViolation(
            Disconnect.RECEIVE_MAXIMUM_EXCEEDED,
            "it has more than " + receiveMaximum + " QoS 2 messages open");
      }
      session.unreleased.add(packetId, digest);
      return OptionalLong.of(state.routeAndJournal(message, session));
    }
  }

  /** PUBREL has come. The value says whether the id was known. */
  public Optional<Result<Boolean>> onPubRel(int packetId) {
    openedQos2 = Math.max(0, openedQos2 - 1);
    return change(() -> session.unreleased.remove(packetId));
  }

  /** PUBREC has come. The value says whether the id was known. */
  public Optional<Result<Boolean>> onPubRec(int packetId) {
    return change(() -> session.queue.inFlight.release(packetId));
  }

  /** The client is done with a message that we sent. */
  public void finish(int packetId) {
    synchronized (store) {
      if (isAttached()) {
        session.queue.inFlight.finish(packetId);
        store.commit();
      }
    }
  }

  /**
   * Moves about {@code maxBytes} of what may be sent now to {@code sends}. The caller has written
   * all that it took before.
   *
   * @return whether more can follow without an acknowledgement from the client
   */
  public boolean take(long durableTicket, int window, int maxBytes, Collection<PendingSend> sends) {
    synchronized (store) {
      boolean more = isAttached() && session.queue.take(durableTicket, window, maxBytes, sends);
      store.commit();
      return more;
    }
  }

  /** The value has a code for each filter, as MQTT 5 would send it. */
  public Optional<Result<List<SubAck>>> subscribe(List<Filter> filters) {
    return change(
        () -> {
          // A ticket of its own keeps the SUBACK ahead of the messages that it brings.
          store.openCommit();
          connection.wake();
          return filters.stream().map(this::subscribe).toList();
        });
  }

  private SubAck subscribe(Filter filter) {
    String text = filter.text();
    Optional<SubAck> refusal = session.acl.refusalOf(SubscriptionFilters.topicFilter(text));
    if (refusal.isPresent()) {
      return refusal.get();
    }
    MqttSubscriptionOption option = filter.option();
    boolean wantsRetained =
        switch (option.retainHandling()) {
          case SEND_AT_SUBSCRIBE -> true;
          case SEND_AT_SUBSCRIBE_IF_NOT_YET_EXISTS -> !session.subscriptions.containsKey(text);
          case DONT_SEND_AT_SUBSCRIBE -> false;
        };
    Subscription subscription =
        new Subscription(
            session,
            text,
            option.qos().value(),
            option.isNoLocal(),
            option.isRetainAsPublished(),
            filter.id());
    if (!state.router.subscribe(subscription)) {
      return SubAck.QUOTA_EXCEEDED;
    }
    if (wantsRetained && !SubscriptionFilters.isShared(text)) {
      session.queue.retained.start(subscription);
    }
    return SubAck.valueOf((byte) subscription.qos());
  }

  public Optional<Result<List<UnsubAck>>> unsubscribe(List<String> filters) {
    return change(() -> filters.stream().map(this::unsubscribe).toList());
  }

  private UnsubAck unsubscribe(String filter) {
    session.queue.retained.cancel(filter);
    return state.router.unsubscribe(session, filter)
        ? UnsubAck.SUCCESS
        : UnsubAck.NO_SUBSCRIPTION_EXISTED;
  }

  /** The client has said DISCONNECT, which may call off its will and change its expiry. */
  public void onDisconnect(boolean keepWill, long expirySeconds) {
    synchronized (store) {
      if (isAttached()) {
        session.expirySeconds = expirySeconds;
        state.wills.set(session, keepWill ? session.will : null);
      }
    }
  }

  /** The connection has ended. */
  public void detach() {
    synchronized (store) {
      if (isAttached()) {
        state.sessions().detach(session);
        store.commit();
      }
    }
  }

  private <T> Optional<Result<T>> change(Supplier<T> operation) {
    synchronized (store) {
      return isAttached()
          ? Optional.of(new Result<>(operation.get(), store.commit()))
          : Optional.empty();
    }
  }

  private boolean isAttached() {
    return session.connection == connection;
  }
}
