package io.iotdbmqtt.iotdb;

import com.google.common.net.HostAndPort;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.apache.iotdb.service.rpc.thrift.IClientRPCService;
import org.apache.iotdb.service.rpc.thrift.ServerProperties;
import org.apache.thrift.TException;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.protocol.TCompactProtocol;
import org.apache.thrift.protocol.TProtocolException;
import org.apache.thrift.transport.TSocket;
import org.apache.thrift.transport.TTransport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A socket with IoTDB's Thrift client on it. One thread calls; any may close. */
final class RpcSocket implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RpcSocket.class);
  private static final int CONNECT_MILLIS = 3_000;
  private static final int NO_LIMIT = -1;

  /** A peer that has answered as IoTDB does. */
  record Server(IClientRPCService.Client client, ServerProperties properties) {}

  private final HostAndPort node;
  private final Socket socket = new Socket();

  RpcSocket(HostAndPort node) {
    this.node = node;
  }

  void connect() throws IOException {
    socket.connect(new InetSocketAddress(node.getHost(), node.getPort()), CONNECT_MILLIS);
  }

  /** Asks for the server's properties. That needs no login, so a stranger gets no password. */
  Server identify(RpcOptions options) throws IOException, TException {
    SSLSocketFactory tls = options.tls();
    BoundedFramedTransport frames =
        new BoundedFramedTransport(new TSocket(tls == null ? socket : startTls(tls)));
    ServerProperties properties;
    try {
      properties =
          client(frames, options, BoundedFramedTransport.UNKNOWN_PEER_BYTES).getProperties();
    } catch (RuntimeException unreadable) {
      throw new TProtocolException(unreadable);
    }
    frames.trustPeer(properties.getThriftMaxFrameSize());
    return new Server(client(frames, options, NO_LIMIT), properties);
  }

  /** Zero is for ever. */
  void setTimeout(Duration timeout) throws SocketException {
    socket.setSoTimeout((int) timeout.toMillis());
  }

  private Socket startTls(SSLSocketFactory tls) throws IOException {
    SSLSocket encrypted =
        (SSLSocket) tls.createSocket(socket, node.getHost(), node.getPort(), true);
    SSLParameters parameters = encrypted.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    encrypted.setSSLParameters(parameters);
    encrypted.startHandshake();
    return encrypted;
  }

  private static IClientRPCService.Client client(
      TTransport frames, RpcOptions options, int maxLength) {
    return new IClientRPCService.Client(
        options.compression()
            ? new TCompactProtocol(frames, maxLength, maxLength)
            : new TBinaryProtocol(frames, maxLength, maxLength));
  }

  /** Closes beneath TLS, whose own close would wait for a write that is stuck. */
  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.debug("The connection to {} did not close cleanly", node, e);
    }
  }
}
