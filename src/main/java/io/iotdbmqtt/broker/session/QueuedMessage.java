package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.broker.codec.OutgoingPacket;
import io.iotdbmqtt.message.PublishProperties;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One message in one session's queue. */
final class QueuedMessage implements QueueItem {
  private static final int PACKET_IDS = 65_535;

  final int qos;
  final boolean retain;
  final List<Integer> subscriptionIds;
  private final SessionStore.Commit commit;
  SharedMessage shared;

  /** The shared subscription that chose this session, if one did. */
  @Nullable String sharedFilter;

  /** Counts the session's messages of QoS 1 and 2. */
  long sequence;

  /** Whether its PUBLISH is never sent again: the client has answered PUBREC, or we gave it up. */
  boolean released;

  /** Whether it was sent on the present connection. */
  boolean onWire;

  QueuedMessage(
      SharedMessage shared,
      int qos,
      boolean retain,
      List<Integer> subscriptionIds,
      SessionStore.Commit commit) {
    this.shared = shared;
    this.qos = qos;
    this.retain = retain;
    this.subscriptionIds = subscriptionIds;
    this.commit = commit;
  }

  @Override
  public SessionStore.Commit commit() {
    return commit;
  }

  /** It follows from the sequence, so it is on disk with the message and sending writes nothing. */
  int packetId() {
    return (int) (sequence % PACKET_IDS) + 1;
  }

  PendingSend toSend(boolean duplicate) {
    boolean expires = shared.message.properties().expirySeconds() != PublishProperties.NO_EXPIRY;
    return new PendingSend(
        shared.message,
        new OutgoingPacket.Options(
            qos,
            retain,
            duplicate,
            packetId(),
            subscriptionIds,
            expires ? shared.secondsWaited() : 0),
        released);
  }
}
