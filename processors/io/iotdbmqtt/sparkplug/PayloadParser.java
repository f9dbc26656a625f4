package io.iotdbmqtt.sparkplug;

import com.google.protobuf.InvalidProtocolBufferException;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.mapping.decode.ProtobufValueCounter;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;

/**
 * Parses the protobuf of a Sparkplug B payload, compressed or not. Tahu's own inflating has no
 * limit.
 */
final class PayloadParser {
  private static final String COMPRESSED = "SPBV1.0_COMPRESSED";

  /** Real metrics take more than this. Empty ones take less, and would fill the heap. */
  private static final int BYTES_PER_VALUE = 2;

  /** A small maxInflatedSize is no reason to count strictly. */
  private static final int VALUES_ALWAYS_ALLOWED = 500_000;

  private PayloadParser() {}

  static Payload parse(byte[] bytes, int maxInflatedSize) {
    Payload outer = decode(bytes);
    if (!isCompressed(outer)) {
      return outer;
    }
    byte[] inflated = inflate(outer, maxInflatedSize);
    checkValues(inflated, Math.max(VALUES_ALWAYS_ALLOWED, maxInflatedSize / BYTES_PER_VALUE));
    Payload inner = decode(inflated);
    if (isCompressed(inner)) {
      throw new RefusedException("the Sparkplug B payload is compressed twice");
    }
    return inner;
  }

  private static boolean isCompressed(Payload payload) {
    return payload.getUuid().equals(COMPRESSED);
  }

  private static Payload decode(byte[] bytes) {
    try {
      return Payload.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw notSparkplug(e);
    }
  }

  private static void checkValues(byte[] inflated, int limit) {
    try {
      if (ProtobufValueCounter.count(inflated, Payload.getDescriptor()) > limit) {
        throw new RefusedException(
            "the compressed payload has more than %s values; maxInflatedSize sets this limit"
                .formatted(limit));
      }
    } catch (IOException e) {
      throw notSparkplug(e);
    }
  }

  private static RefusedException notSparkplug(IOException cause) {
    return new RefusedException(
        "the payload is not Sparkplug B: " + Text.printable(cause.getMessage()));
  }

  private static byte[] inflate(Payload outer, int limit) {
    String algorithm =
        outer.getMetricsList().stream()
            .filter(metric -> metric.getName().equals("algorithm"))
            .map(Metric::getStringValue)
            .findFirst()
            .orElse("DEFLATE");
    InputStream body = outer.getBody().newInput();
    try (InputStream inflated =
        switch (algorithm.toUpperCase(Locale.ROOT)) {
          case "DEFLATE" -> new InflaterInputStream(body);
          case "GZIP" -> new GZIPInputStream(body);
          default ->
              throw new RefusedException(
                  "the compression " + Names.cite(algorithm) + " is neither DEFLATE nor GZIP");
        }) {
      byte[] bytes = inflated.readNBytes(limit);
      if (inflated.read() >= 0) {
        throw new RefusedException(
            "the compressed payload inflates past the limit of %s bytes (maxInflatedSize)"
                .formatted(limit));
      }
      return bytes;
    } catch (IOException e) {
      throw new RefusedException("the compressed payload does not inflate: " + Text.cause(e));
    }
  }
}
