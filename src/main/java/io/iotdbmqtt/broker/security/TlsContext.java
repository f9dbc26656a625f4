package io.iotdbmqtt.broker.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Setting;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/**
 * The server's keys and trust, from the TLS settings. Each file may be PEM or a key store, whatever
 * its name.
 */
final class TlsContext {
  static final List<Setting<String>> FILES =
      List.of(MqttSettings.TLS_CERTIFICATE, MqttSettings.TLS_KEY, MqttSettings.TLS_CLIENT_CA);

  final List<X509Certificate> chain = new ArrayList<>();
  final List<X509Certificate> authorities = new ArrayList<>();
  private final SslContext context;

  TlsContext(Settings settings) {
    if (!settings.isSet(MqttSettings.TLS_CERTIFICATE)) {
      throw new SetupException(
          "A TLS port needs " + MqttSettings.TLS_CERTIFICATE.key() + ": a PEM file or key store.");
    }
    Setting<String> reading = MqttSettings.TLS_CERTIFICATE;
    try {
      SslContextBuilder builder = identity(settings).sslProvider(SslProvider.JDK);
      if (settings.isSet(MqttSettings.TLS_CLIENT_CA)) {
        reading = MqttSettings.TLS_CLIENT_CA;
        readAuthorities(settings);
        builder.trustManager(authorities).clientAuth(ClientAuth.REQUIRE);
      }
      context = builder.build();
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new SetupException(
          "Cannot use %s=%s: %s".formatted(reading.key(), settings.path(reading), e.getMessage()),
          e);
    }
  }

  SSLEngine newEngine() {
    return context.newEngine(ByteBufAllocator.DEFAULT);
  }

  private SslContextBuilder identity(Settings settings)
      throws IOException, GeneralSecurityException {
    File certificate = file(settings, MqttSettings.TLS_CERTIFICATE);
    String password = settings.get(MqttSettings.TLS_PASSWORD);
    if (!text(certificate).contains("-----BEGIN")) {
      KeyStore store = KeyStore.getInstance(certificate, password.toCharArray());
      for (String alias : Collections.list(store.aliases())) {
        chain.addAll(x509(store.getCertificateChain(alias)));
      }
      if (chain.isEmpty()) {
        throw new GeneralSecurityException("it holds no private key");
      }
      KeyManagerFactory keys =
          KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      keys.init(store, password.toCharArray());
      return SslContextBuilder.forServer(keys);
    }
    File key =
        settings.isSet(MqttSettings.TLS_KEY) ? file(settings, MqttSettings.TLS_KEY) : certificate;
    PemKeyReader.Identity identity = PemKeyReader.read(text(certificate), text(key), password);
    chain.addAll(identity.chain());
    return SslContextBuilder.forServer(identity.key(), identity.chain());
  }

  private void readAuthorities(Settings settings) throws IOException, GeneralSecurityException {
    File file = file(settings, MqttSettings.TLS_CLIENT_CA);
    if (text(file).contains("-----BEGIN")) {
      authorities.addAll(PemKeyReader.certificates(text(file)));
      return;
    }
    Setting<String> password =
        settings.isSet(MqttSettings.TLS_CLIENT_CA_PASSWORD)
            ? MqttSettings.TLS_CLIENT_CA_PASSWORD
            : MqttSettings.TLS_PASSWORD;
    KeyStore store = KeyStore.getInstance(file, settings.get(password).toCharArray());
    for (String alias : Collections.list(store.aliases())) {
      if (store.getCertificate(alias) instanceof X509Certificate authority) {
        authorities.add(authority);
      }
    }
    if (authorities.isEmpty()) {
      throw new GeneralSecurityException("it holds no certificate");
    }
  }

  static List<X509Certificate> x509(Certificate @Nullable [] certificates) {
    return certificates == null
        ? List.of()
        : Arrays.stream(certificates)
            .filter(X509Certificate.class::isInstance)
            .map(X509Certificate.class::cast)
            .toList();
  }

  private static File file(Settings settings, Setting<String> setting) {
    Path path = settings.path(setting);
    if (!Files.isRegularFile(path) || !Files.isReadable(path)) {
      throw new SetupException("Cannot read " + setting.key() + "=" + path + ".");
    }
    return path.toFile();
  }

  private static String text(File file) throws IOException {
    return Files.readString(file.toPath(), ISO_8859_1);
  }
}
