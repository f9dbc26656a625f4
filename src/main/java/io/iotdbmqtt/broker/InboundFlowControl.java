package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.memory.MemoryBudget;
import io.iotdbmqtt.journal.Journal;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Holds the packets of one connection that wait for its login or for room in the journal, and says
 * when to stop reading. Reading on for a while lets the client's pings be answered, so that it
 * stays connected. For one event loop.
 */
final class InboundFlowControl {
  private static final int MAX_BYTES = 64 * 1024;
  private static final int OVERHEAD_BYTES = 256;

  private final Deque<MqttMessage> held = new ArrayDeque<>(0);
  private final Journal journal;
  private final MemoryBudget shared;
  private int bytes;

  InboundFlowControl(Journal journal, MemoryBudget shared) {
    this.journal = journal;
    this.shared = shared;
  }

  /** Whether the next packet can be handled or held. */
  boolean hasRoomFor(boolean publish) {
    return (isEmpty() && (!publish || journal.hasRoom())) || !isFull();
  }

  /** Pings and acknowledgements may pass the held packets. */
  boolean mustWait(MqttMessage packet) {
    return switch (packet.fixedHeader().messageType()) {
      case PUBLISH -> !isEmpty() || !journal.hasRoom();
      case PINGREQ, PUBACK, PUBREC, PUBCOMP -> false;
      default -> !isEmpty();
    };
  }

  /** It copies the payload to the heap, so nothing here needs a release. */
  void hold(MqttMessage packet) {
    held.add(
        packet instanceof MqttPublishMessage publish
            ? publish.replace(Unpooled.wrappedBuffer(ByteBufUtil.getBytes(publish.payload())))
            : packet);
    bytes += sizeOf(packet);
    shared.take(sizeOf(packet));
  }

  /** The first held packet, if it can be handled now. */
  @Nullable MqttMessage poll() {
    return !isEmpty() && (journal.hasRoom() || !(held.peek() instanceof MqttPublishMessage))
        ? remove()
        : null;
  }

  /**
   * The next packet to handle after the socket has closed. What is held was never acknowledged, but
   * a QoS 0 message or a DISCONNECT comes only once.
   */
  @Nullable MqttMessage pollAfterClose() {
    while (!isEmpty()) {
      MqttMessage packet = remove();
      if (!(packet instanceof MqttPublishMessage) || journal.backpressure().allowsMessages()) {
        return packet;
      }
    }
    return null;
  }

  void clear() {
    held.clear();
    shared.giveBack(bytes);
    bytes = 0;
  }

  boolean isEmpty() {
    return bytes == 0;
  }

  boolean isFull() {
    return bytes > MAX_BYTES || !shared.covers(0);
  }

  private MqttMessage remove() {
    MqttMessage packet = held.remove();
    bytes -= sizeOf(packet);
    shared.giveBack(sizeOf(packet));
    return packet;
  }

  private static int sizeOf(MqttMessage packet) {
    return OVERHEAD_BYTES + packet.fixedHeader().remainingLength();
  }
}
