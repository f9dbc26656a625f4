package io.iotdbmqtt.iotdb;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import io.iotdbmqtt.iotdb.BoundedFramedTransport.NoFrameException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.apache.thrift.TApplicationException;
import org.apache.thrift.TException;
import org.apache.thrift.protocol.TProtocolException;

/**
 * Opens the way to one node. Where that fails for another reason than an outage, it finds out which
 * setting is wrong, by asking in the other ways. Those probes carry no login, and are never used
 * for anything else.
 */
final class Handshake {
  private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(2);
  private static final String CHECK_PORT =
      "Set iotdb_nodes to the data node's dn_rpc_port, which is usually 6667";

  private final HostAndPort node;
  private final RpcOptions options;
  private final Supplier<RpcSocket> sockets;

  /**
   * @param sockets gives a new socket, and closes the one that it gave before
   */
  Handshake(HostAndPort node, RpcOptions options, Supplier<RpcSocket> sockets) {
    this.node = node;
    this.options = options;
    this.sockets = sockets;
  }

  /** For a node whose heartbeat shows that the settings are right. */
  RpcSocket.Server repeat(Duration timeout) throws IoTDBException {
    try {
      return connect(timeout).identify(options);
    } catch (IOException | TException e) {
      throw noAnswer(node, e);
    }
  }

  RpcSocket.Server first(Duration timeout) throws IoTDBException {
    if (options.tls() != null) {
      // An IoTDB without TLS would read our hello as a frame's length, and allocate 369 MB.
      refusePlainServer();
    }
    try {
      return connect(timeout).identify(options);
    } catch (IOException | TException e) {
      throw explain(e);
    }
  }

  static IoTDBException noAnswer(HostAndPort node, Exception cause) {
    return new IoTDBException(
        Kind.CONNECTION, "IoTDB at " + node + " does not answer (" + describe(cause) + ")");
  }

  private void refusePlainServer() throws IoTDBException {
    RpcOptions plain = options.withoutTls();
    try {
      connect(PROBE_TIMEOUT).identify(plain);
    } catch (IOException | TException e) {
      if (e instanceof TApplicationException) {
        throw notIoTDB(e);
      }
      if (e instanceof NoFrameException || !answers(plain.withOtherCompression())) {
        return;
      }
    }
    throw IoTDBException.ofSetup(
        "IoTDB at " + node + " does not use TLS",
        "Set enable_thrift_ssl=true in IoTDB, or iotdb_tls=false here");
  }

  private IoTDBException explain(Exception failure) throws IoTDBException {
    if (failure instanceof NoFrameException noFrame && noFrame.isTlsAlert()) {
      return IoTDBException.ofSetup(
          "IoTDB at " + node + " uses TLS",
          "Set iotdb_tls=true, and iotdb_tls_ca to the certificate that signed IoTDB's");
    }
    if (failure instanceof NoFrameException
        || failure instanceof TProtocolException
        || failure instanceof TApplicationException) {
      return notIoTDB(failure);
    }
    if (isCausedBy(failure, CertificateException.class)) {
      return IoTDBException.ofSetup(
          "The certificate of IoTDB at " + node + " is refused (" + describe(failure) + ")",
          "It must be valid today, name the host as iotdb_nodes does, and be signed by one in"
              + " iotdb_tls_ca");
    }
    if (isCausedBy(failure, SocketTimeoutException.class)) {
      return unclear("takes the connection and stays silent. If it is not just busy");
    }
    if (failure instanceof SSLException) {
      return unclear("breaks off TLS (" + describe(failure) + "). If it is not just restarting");
    }
    if (answers(options.withOtherCompression())) {
      boolean server = !options.compression();
      return IoTDBException.ofSetup(
          "IoTDB at " + node + " has dn_rpc_thrift_compression_enable=" + server,
          "Set iotdb_rpc_compression=" + server);
    }
    return unclear(
        "closes the connection (" + describe(failure) + "). If it is not restarting or full");
  }

  private IoTDBException notIoTDB(Exception failure) {
    return IoTDBException.ofSetup(
        node + " is not IoTDB's client port (" + describe(failure) + ")", CHECK_PORT);
  }

  /** An outage and a wrong setting can look the same. */
  private IoTDBException unclear(String observation) {
    return new IoTDBException(
        Kind.CONNECTION,
        "IoTDB at %s does not answer: it %s, check that iotdb_nodes names its dn_rpc_port, and that"
                .formatted(node, observation)
            + " iotdb_tls is as its enable_thrift_ssl");
  }

  private boolean answers(RpcOptions other) throws IoTDBException {
    try {
      connect(PROBE_TIMEOUT).identify(other);
      return true;
    } catch (IOException | TException e) {
      return false;
    }
  }

  private RpcSocket connect(Duration timeout) throws IoTDBException {
    RpcSocket socket = sockets.get();
    try {
      socket.connect();
      socket.setTimeout(timeout);
      return socket;
    } catch (IOException e) {
      throw noAnswer(node, e);
    }
  }

  private static boolean isCausedBy(Exception failure, Class<? extends Exception> type) {
    return Throwables.getCausalChain(failure).stream().anyMatch(type::isInstance);
  }

  private static String describe(Exception failure) {
    return Text.printable(Text.cause(failure));
  }
}
