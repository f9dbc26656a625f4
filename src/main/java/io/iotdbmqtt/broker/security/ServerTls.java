package io.iotdbmqtt.broker.security;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.SetupException;
import io.netty.handler.ssl.SslHandler;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * TLS for the broker's ports: the certificates, their reload and expiry, and the logins that client
 * certificates stand for.
 */
@API(status = API.Status.INTERNAL)
public final class ServerTls {
  private final Supplier<SSLEngine> engines;
  private final @Nullable ReloadedFiles<TlsContext> files;
  private final ReloadedFiles<CertificateLogins> logins;
  private final CertificateExpiry expiry;

  /**
   * Reads the files, or throws a {@link SetupException}.
   *
   * @param given replaces the settings' certificates
   */
  public ServerTls(Settings settings, @Nullable SSLContext given, Diagnostics diagnostics) {
    expiry = new CertificateExpiry(diagnostics);
    if (given != null) {
      files = null;
      engines = given::createSSLEngine;
    } else {
      if (settings.isSet(MqttSettings.TLS_CLIENT_LOGINS)
          && !settings.isSet(MqttSettings.TLS_CLIENT_CA)) {
        throw new SetupException(
            "%s needs %s: the authorities whose client certificates are trusted."
                .formatted(MqttSettings.TLS_CLIENT_LOGINS.key(), MqttSettings.TLS_CLIENT_CA.key()));
      }
      ReloadedFiles<TlsContext> read =
          new ReloadedFiles<>(
              "the TLS certificates", settings, TlsContext.FILES, TlsContext::new, diagnostics);
      files = read;
      engines = () -> read.current().newEngine();
    }
    logins =
        new ReloadedFiles<>(
            "the certificates' logins",
            settings,
            List.of(MqttSettings.TLS_CLIENT_LOGINS),
            CertificateLogins::of,
            diagnostics);
    checkExpiry();
  }

  /** For a new connection, with the certificates of this moment. */
  public SslHandler newHandler() {
    SSLEngine engine = engines.get();
    engine.setUseClientMode(false);
    SslHandler handler = new SslHandler(engine);
    // The time to CONNECT covers the handshake.
    handler.setHandshakeTimeoutMillis(0);
    return handler;
  }

  /**
   * Notes the certificates of a finished handshake, and returns the login that the client's stands
   * for.
   */
  public Optional<ClientLogin> identify(SSLSession session) {
    if (files == null) {
      // A given context shows its certificates only here.
      expiry.use(TlsContext.x509(session.getLocalCertificates()), List.of());
    }
    try {
      Optional<X509Certificate> client =
          TlsContext.x509(session.getPeerCertificates()).stream().findFirst();
      client.ifPresent(expiry::noteClient);
      return client.flatMap(CertificateLogins::nameOf).flatMap(this::loginOf);
    } catch (SSLPeerUnverifiedException noCertificate) {
      return Optional.empty();
    }
  }

  public Optional<ClientLogin> loginOf(String certificateName) {
    return logins.current().find(certificateName);
  }

  public Optional<Instant> earliestExpiry() {
    return expiry.earliest();
  }

  /** Reads what has changed, and tells whether the logins have. For one thread. */
  public boolean poll() {
    if (files != null) {
      files.poll();
    }
    checkExpiry();
    return logins.poll();
  }

  private void checkExpiry() {
    if (files != null) {
      expiry.use(files.current().chain, files.current().authorities);
    }
    expiry.check(Instant.now());
  }
}
