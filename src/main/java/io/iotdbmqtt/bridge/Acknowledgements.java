package io.iotdbmqtt.bridge;

import io.netty.handler.codec.mqtt.MqttMessageType;
import java.io.ByteArrayOutputStream;
import java.net.ProtocolException;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * Acknowledges the messages of one connection in the order in which they came (MQTT-4.6.0-2), many
 * with one write. A message that ends after its connection acknowledges nothing on the next one,
 * where its packet id may stand for another message.
 */
final class Acknowledgements {
  private static final int PACKET_IDS = 65_535;

  private final BrokerConnection connection;
  private final Queue<Pending> pending = new ArrayDeque<>();
  private boolean sendRequested;

  private static final class Pending {
    final byte[] packet;
    boolean due;

    Pending(byte[] packet) {
      this.packet = packet;
    }
  }

  Acknowledgements(BrokerConnection connection) {
    this.connection = connection;
  }

  /** Returns what any thread may run once the message is safe. */
  synchronized Runnable expect(PublishHeader header) throws ProtocolException {
    if (header.qos() == 0) {
      return () -> {};
    }
    if (pending.size() == PACKET_IDS) {
      throw new ProtocolException("It sent more unacknowledged messages than there are packet ids");
    }
    MqttMessageType type = header.qos() == 1 ? MqttMessageType.PUBACK : MqttMessageType.PUBREC;
    Pending one = new Pending(ClientPackets.acknowledgement(type, header.packetId()));
    pending.add(one);
    return () -> markDue(one);
  }

  private synchronized void markDue(Pending one) {
    one.due = true;
    if (!sendRequested) {
      sendRequested = true;
      connection.send(this::takeDue);
    }
  }

  private synchronized byte[] takeDue() {
    sendRequested = false;
    ByteArrayOutputStream packets = new ByteArrayOutputStream();
    while (!pending.isEmpty() && pending.element().due) {
      packets.writeBytes(pending.remove().packet);
    }
    return packets.toByteArray();
  }
}
