package io.iotdbmqtt.bridge;

import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import javax.net.SocketFactory;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.apache.camel.CamelContext;
import org.apache.camel.support.jsse.SSLContextParameters;
import org.jspecify.annotations.Nullable;

/**
 * Makes the TCP or TLS sockets to one broker. Each reads the PEM files anew, as they get renewed.
 */
final class BrokerSockets {
  private static final int TIMEOUT_MILLIS = 30_000;

  private final CamelContext context;
  private final BrokerUrl url;
  private final MqttBridgeConfiguration stated;
  private final @Nullable SocketFactory statedFactory;

  /** Fails if the files are of no use. */
  BrokerSockets(
      CamelContext context,
      BrokerUrl url,
      MqttBridgeConfiguration stated,
      @Nullable SocketFactory statedFactory) {
    this.context = context;
    this.url = url;
    this.stated = stated;
    this.statedFactory = statedFactory;
    if (!url.hasTls() && (hasPemFiles() || stated.getSslContextParameters() != null)) {
      throw new SetupException(
          "The bridge has certificates, but " + url + " has no TLS. Use ssl:// or wss://.");
    }
    factory();
  }

  /** Not connected yet, so that another thread can end {@link #connect} by closing it. */
  Socket create() throws IOException {
    return factory().createSocket();
  }

  void connect(Socket socket) throws IOException {
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(TIMEOUT_MILLIS);
    socket.connect(
        new InetSocketAddress(url.address().getHost(), url.address().getPort()), TIMEOUT_MILLIS);
    if (socket instanceof SSLSocket tls) {
      if (stated.isVerifyHostName()) {
        SSLParameters parameters = tls.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        tls.setSSLParameters(parameters);
      }
      tls.startHandshake();
    }
  }

  private SocketFactory factory() {
    try {
      SSLContextParameters parameters = stated.getSslContextParameters();
      if (parameters != null) {
        return parameters.createSSLContext(context).getSocketFactory();
      }
      if (hasPemFiles()) {
        return fromPemFiles();
      }
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new SetupException(
          "The bridge cannot set up TLS: " + Text.printable(e.getMessage()), e);
    }
    if (statedFactory != null) {
      return statedFactory;
    }
    return url.hasTls() ? SSLSocketFactory.getDefault() : SocketFactory.getDefault();
  }

  private boolean hasPemFiles() {
    return !stated.getCaFile().isEmpty() || !stated.getCertificateFile().isEmpty();
  }

  private SocketFactory fromPemFiles() throws IOException {
    SslContextBuilder tls = SslContextBuilder.forClient().sslProvider(SslProvider.JDK);
    if (!stated.getCaFile().isEmpty()) {
      tls.trustManager(file(stated.getCaFile()));
    }
    String certificate = stated.getCertificateFile();
    if (!certificate.isEmpty()) {
      String key = stated.getKeyFile().isEmpty() ? certificate : stated.getKeyFile();
      tls.keyManager(file(certificate), file(key));
    }
    return ((JdkSslContext) tls.build()).context().getSocketFactory();
  }

  private File file(String name) {
    File file = Settings.of(context).home().resolve(name).toFile();
    if (!file.canRead()) {
      throw new SetupException("The bridge cannot read " + file + ".");
    }
    return file;
  }
}
