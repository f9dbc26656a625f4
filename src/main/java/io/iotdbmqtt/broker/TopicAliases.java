package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.memory.FairBudget;
import io.iotdbmqtt.broker.memory.HeapSize;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The topic aliases of one MQTT 5 connection, in both directions (section 3.3.2.3.4). For its event
 * loop.
 */
final class TopicAliases {
  /** In each direction. */
  static final int MAXIMUM = 64;

  private static final int BYTES_OF_A_CLIENT = 144 * 1024;
  private static final int LONGEST_OUTBOUND_TOPIC = 256;
  private static final int ENTRY_BYTES = 48;

  /** What the CONNACK offers: none when memory is short, so that new clients do without. */
  final int inboundMaximum;

  private final Map<Long, String> inbound = new HashMap<>();
  private final Map<String, Integer> outbound = new HashMap<>();
  private final FairBudget memory;
  private int outboundMaximum;
  private int inboundBytes;
  private int outboundBytes;

  TopicAliases(FairBudget memory, int outboundMaximum) {
    this.memory = memory;
    this.outboundMaximum = outboundMaximum;
    inboundMaximum = memory.isHalfFree() ? MAXIMUM : 0;
  }

  /** The topic that a client's PUBLISH means. An alias that is not set gives an empty one. */
  String resolve(String topic, long alias) {
    if (alias == 0 || alias > inboundMaximum) {
      throw new ProtocolViolation(
          Disconnect.TOPIC_ALIAS_INVALID,
          "its topic alias " + alias + " is not from 1 to " + inboundMaximum);
    }
    if (topic.isEmpty()) {
      return inbound.getOrDefault(alias, "");
    }
    int more = sizeOf(topic) - sizeOf(inbound.get(alias));
    if (inboundBytes + more > BYTES_OF_A_CLIENT || !memory.tryTake(inboundBytes, more)) {
      throw new ProtocolViolation(
          Disconnect.QUOTA_EXCEEDED, "its topic aliases fill their share of the heap");
    }
    inboundBytes += more;
    inbound.put(alias, topic);
    return topic;
  }

  /** The alias that the client knows for the topic, or 0. */
  int known(String topic) {
    return outbound.getOrDefault(topic, 0);
  }

  /** A new alias for the topic, or 0. The first topics of a connection get those that it allows. */
  int assign(String topic) {
    if (outbound.size() >= outboundMaximum
        || topic.length() > LONGEST_OUTBOUND_TOPIC
        || !memory.isHalfFree()) {
      return 0;
    }
    memory.take(sizeOf(topic));
    outboundBytes += sizeOf(topic);
    outbound.put(topic, outbound.size() + 1);
    return outbound.size();
  }

  boolean isOfferedByClient() {
    return outboundMaximum > 0;
  }

  void close() {
    outboundMaximum = 0;
    memory.giveBack(inboundBytes + outboundBytes);
  }

  private static int sizeOf(@Nullable String topic) {
    return topic == null ? 0 : ENTRY_BYTES + HeapSize.of(topic);
  }
}
