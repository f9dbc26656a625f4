package io.iotdbmqtt.sparkplug;

import com.google.protobuf.InvalidProtocolBufferException;
import io.iotdbmqtt.message.RefusedException;
import java.nio.ByteBuffer;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;

/**
 * A birth as it is kept. Times are receive times, in nanoseconds.
 *
 * @param validFrom the time of the first message that it can apply to
 * @param generation of a node, its bdSeq; of a device, when its node was born; or {@link #UNKNOWN}
 */
record Birth(long received, long validFrom, long generation, MetricDefinitions definitions) {
  static final long UNKNOWN = Long.MIN_VALUE;
  private static final byte VERSION = 1;

  static Birth decode(byte[] stored) {
    ByteBuffer in = ByteBuffer.wrap(stored);
    if (in.get() != VERSION) {
      throw new RefusedException("a later version of iotdb-mqtt has stored this birth");
    }
    try {
      return new Birth(
          in.getLong(), in.getLong(), in.getLong(), new MetricDefinitions(Payload.parseFrom(in)));
    } catch (InvalidProtocolBufferException e) {
      throw new RefusedException(
          "the stored birth of this node or device is damaged: " + e.getMessage());
    }
  }

  byte[] encode() {
    ByteBuffer out = ByteBuffer.allocate(size());
    out.put(VERSION).putLong(received).putLong(validFrom).putLong(generation);
    definitions.stored().copyTo(out);
    return out.array();
  }

  int size() {
    return 1 + 3 * Long.BYTES + definitions.stored().size();
  }

  boolean definesTheSameAs(Birth other) {
    return definitions.stored().equals(other.definitions.stored());
  }
}
