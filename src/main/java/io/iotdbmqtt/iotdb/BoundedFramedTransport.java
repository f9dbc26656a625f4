package io.iotdbmqtt.iotdb;

import com.google.common.primitives.Ints;
import org.apache.iotdb.rpc.RpcUtils;
import org.apache.iotdb.rpc.TElasticFramedTransport;
import org.apache.thrift.transport.TTransport;
import org.apache.thrift.transport.TTransportException;

/**
 * Thrift's frames, each a length and that many bytes. The first bytes of any other protocol read as
 * a length of hundreds of megabytes, so only a few kilobytes are taken until the peer has shown
 * that it is IoTDB.
 */
final class BoundedFramedTransport extends TElasticFramedTransport {
  static final int UNKNOWN_PEER_BYTES = 16 << 10;

  /** The peer sent something else than a frame. */
  static final class NoFrameException extends TTransportException {
    private static final long serialVersionUID = 1L;
    private static final int TLS_ALERT = 0x1503;

    private final int firstBytes;

    NoFrameException(int firstBytes) {
      super(CORRUPTED_DATA, "the answer starts with the bytes %08x".formatted(firstBytes));
      this.firstBytes = firstBytes;
    }

    boolean isTlsAlert() {
      return firstBytes >>> Short.SIZE == TLS_ALERT;
    }
  }

  /** Nothing was sent, and the connection is still good. */
  static final class RequestTooLargeException extends TTransportException {
    private static final long serialVersionUID = 1L;

    RequestTooLargeException(int bytes, int limit) {
      super(
          "The request of %s bytes is larger than IoTDB's dn_thrift_max_frame_size (%s)"
              .formatted(bytes, limit));
    }
  }

  private boolean peerIsIoTDB;
  private int unknownPeerBytesLeft = UNKNOWN_PEER_BYTES;
  private int maxRequestBytes = Integer.MAX_VALUE;

  BoundedFramedTransport(TTransport socket) {
    super(socket, UNKNOWN_PEER_BYTES, RpcUtils.THRIFT_FRAME_MAX_SIZE, true);
  }

  /**
   * @param maxFrameBytes what the server says that it takes; zero if it does not say
   */
  void trustPeer(int maxFrameBytes) {
    peerIsIoTDB = true;
    maxRequestBytes = maxFrameBytes > 0 ? maxFrameBytes : Integer.MAX_VALUE;
  }

  @Override
  protected void readFrame() throws TTransportException {
    underlying.readAll(i32buf, 0, Integer.BYTES);
    int length = Ints.fromByteArray(i32buf);
    if (length <= 0 || length > (peerIsIoTDB ? thriftMaxFrameSize : unknownPeerBytesLeft)) {
      throw new NoFrameException(length);
    }
    if (!peerIsIoTDB) {
      unknownPeerBytesLeft -= length;
    }
    readBuffer.fill(underlying, length);
  }

  /** IoTDB would drop the connection, which looks like an outage however often it is tried. */
  @Override
  public void flush() throws TTransportException {
    int length = writeBuffer.getPos();
    if (length > maxRequestBytes) {
      writeBuffer.reset();
      throw new RequestTooLargeException(length, maxRequestBytes);
    }
    super.flush();
  }
}
