package io.iotdbmqtt.sparkplug;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.sparkplug.SparkplugTopic.Type;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import java.time.Instant;
import org.apache.camel.CamelContext;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows each edge node's {@code seq} numbers, births and deaths, to find out when messages are
 * missing. It outlives a reload of the routes, but not a restart. Any thread may call it.
 */
final class SequenceTracker {
  private static final Logger LOG = LoggerFactory.getLogger(SequenceTracker.class);
  private static final int SEQ_MASK = 0xff;
  private static final int NO_SEQ = -1;
  private static final long MAX_BYTES = 32L << 20;
  private static final int BYTES_PER_ENTRY = 250;

  /** What is known to be missing from a node's messages, until the node is born again. */
  enum Missing {
    NOTHING,
    /** A gap in seq. Before the node's first birth since our start, we cannot rule one out. */
    MESSAGES,
    BIRTH
  }

  /** Of a device, only {@code dead} is used. A node's state guards those of its devices. */
  private static final class State {
    int seq = NO_SEQ;
    long newest = Long.MIN_VALUE;
    boolean dead;
    Missing missing = Missing.NOTHING;
  }

  private final SparkplugCounters counters;
  private final LogLimit log = LogLimit.perMinute(5);
  private final Cache<NodeOrDevice, State> states =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_BYTES)
          .<NodeOrDevice, State>weigher((key, state) -> BYTES_PER_ENTRY + 2 * key.id().length())
          .build();

  private SequenceTracker(SparkplugCounters counters) {
    this.counters = counters;
  }

  static SequenceTracker of(CamelContext context) {
    return Parts.get(
        context, SequenceTracker.class, () -> new SequenceTracker(SparkplugCounters.of(context)));
  }

  /**
   * Takes note of a message, which is not a stale death.
   *
   * @param lacksBirth whether the stored births do not cover the message
   */
  Missing follow(SparkplugTopic topic, Payload message, long received, boolean lacksBirth) {
    NodeOrDevice source = topic.source();
    State node = stateOf(source.edgeNode());
    synchronized (node) {
      if (received + BirthHistory.LEAD_NANOS < node.newest) {
        if (node.newest <= Publication.nanos(Instant.now()) + BirthHistory.LEAD_NANOS) {
          // A replayed dead letter says nothing of how the node is now.
          return Missing.NOTHING;
        }
        // The clock was set back.
        node.newest = received;
      }
      boolean isFirst = node.newest == Long.MIN_VALUE;
      node.newest = Math.max(node.newest, received);
      int seq = message.hasSeq() ? (int) (message.getSeq() & SEQ_MASK) : NO_SEQ;
      State own = source.isNode() ? node : stateOf(source);
      if (topic.type() != Type.DATA) {
        own.dead = topic.type() == Type.DEATH;
      }
      if (source.isNode() && topic.type() != Type.DATA) {
        node.seq = node.dead ? NO_SEQ : seq;
        node.missing = Missing.NOTHING;
      } else if (topic.type() == Type.DATA && (lacksBirth || own.dead || node.dead)) {
        counters.dataWithoutBirth.increment();
        checkSeq(node, seq, source);
        node.missing = Missing.BIRTH;
      } else if (!checkSeq(node, seq, source) || (isFirst && seq != NO_SEQ)) {
        node.missing = node.missing == Missing.BIRTH ? Missing.BIRTH : Missing.MESSAGES;
      }
      return node.missing;
    }
  }

  /** False at a gap. The same number again is a duplicate, or a node that does not count. */
  private boolean checkSeq(State node, int seq, NodeOrDevice source) {
    int last = node.seq;
    node.seq = seq;
    if (last == NO_SEQ || seq == NO_SEQ || seq == last || seq == ((last + 1) & SEQ_MASK)) {
      return true;
    }
    counters.sequenceGaps.increment();
    if (log.allows()) {
      LOG.warn(
          "Messages of the Sparkplug node {} are missing: seq went from {} to {}.",
          Text.printable(source.edgeNode().toString()),
          last,
          seq);
    }
    return false;
  }

  private State stateOf(NodeOrDevice source) {
    return states.get(source, unknown -> new State());
  }
}
