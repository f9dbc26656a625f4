package io.iotdbmqtt.mapping.decode;

import com.google.common.primitives.Ints;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.apiguardian.api.API;

/**
 * Unpacks gzip and zlib. Their first bytes prove little, since the text {@code 80} starts like
 * zlib: the checksum at the end decides.
 */
@API(status = API.Status.INTERNAL)
public final class Compression {
  /** A decoder holds several copies of a long text, which must fit into the default heap. */
  private static final int USUAL_MAX_MEGABYTES = 8;

  /** A header, an empty block and the checksum. */
  private static final int SHORTEST_ZLIB = 8;

  private Compression() {}

  /**
   * The same array if it is not packed.
   *
   * @param anyBytes whether a payload that starts like gzip and is none may still be a good one
   */
  public static byte[] unpack(byte[] bytes, boolean anyBytes) {
    if (bytes.length > 2 && bytes[0] == 0x1f && bytes[1] == (byte) 0x8b && bytes[2] == 8) {
      try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
        return readAll(in, bytes.length);
      } catch (IOException e) {
        if (anyBytes) {
          return bytes;
        }
        throw new RefusedException("the gzip is damaged or cut short: " + Text.cause(e));
      }
    }
    return startsLikeZlib(bytes) ? inflate(bytes) : bytes;
  }

  /** RFC 1950: deflate, a window of up to 32 kB, no preset dictionary, and the header's check. */
  private static boolean startsLikeZlib(byte[] bytes) {
    return bytes.length >= SHORTEST_ZLIB
        && (bytes[0] & 0x8f) == 8
        && (bytes[1] & 0x20) == 0
        && (bytes[0] << 8 | bytes[1] & 0xff) % 31 == 0;
  }

  private static byte[] inflate(byte[] bytes) {
    Inflater inflater = new Inflater();
    try (InputStream in = new InflaterInputStream(new ByteArrayInputStream(bytes), inflater)) {
      byte[] unpacked = readAll(in, bytes.length);
      for (int at = (int) inflater.getBytesRead(); at < bytes.length; at++) {
        if (bytes[at] != 0 && bytes[at] != '\n' && bytes[at] != '\r') {
          return bytes;
        }
      }
      return unpacked;
    } catch (IOException notZlib) {
      return bytes;
    } finally {
      inflater.end();
    }
  }

  private static byte[] readAll(InputStream in, int packedBytes) throws IOException {
    // Who allows larger messages has given the server a larger heap.
    long megabytes = Math.max(USUAL_MAX_MEGABYTES, (long) USUAL_MAX_MEGABYTES * packedBytes >> 20);
    byte[] unpacked = in.readNBytes(Ints.saturatedCast(megabytes << 20));
    if (in.read() >= 0) {
      throw new DecodeContext.LimitException("unpacked, it is larger than " + megabytes + " MB");
    }
    return unpacked;
  }
}
