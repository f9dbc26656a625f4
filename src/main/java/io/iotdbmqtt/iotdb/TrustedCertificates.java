package io.iotdbmqtt.iotdb;

import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.UnrecoverableKeyException;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;

/** Reads {@code iotdb_tls_ca}: the certificates that IoTDB's own must be, or be signed by. */
final class TrustedCertificates {
  private TrustedCertificates() {}

  static SSLSocketFactory socketFactory(Settings settings) {
    if (!settings.isSet(IoTDBSettings.TLS_CA)) {
      return (SSLSocketFactory) SSLSocketFactory.getDefault();
    }
    Path file = settings.path(IoTDBSettings.TLS_CA);
    if (!Files.isRegularFile(file)) {
      throw unusable(file, "there is no such file");
    }
    try {
      KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
      trusted.load(null, null);
      for (Certificate certificate : read(file, settings.get(IoTDBSettings.TLS_CA_PASSWORD))) {
        trusted.setCertificateEntry("ca" + trusted.size(), certificate);
      }
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(trusted);
      SSLContext tls = SSLContext.getInstance("TLS");
      tls.init(null, trust.getTrustManagers(), null);
      return tls.getSocketFactory();
    } catch (IOException | GeneralSecurityException e) {
      throw unusable(
          file,
          e.getCause() instanceof UnrecoverableKeyException
              ? "iotdb_tls_ca_password is not its password"
              : e.getClass().getSimpleName() + ": " + Text.printable(Text.cause(e)));
    }
  }

  private static List<Certificate> read(Path file, String password)
      throws IOException, GeneralSecurityException {
    Optional<KeyStore> store = asKeyStore(file, password);
    if (store.isEmpty()) {
      return readPem(file);
    }
    List<Certificate> found = new ArrayList<>();
    for (String alias : Collections.list(store.get().aliases())) {
      Optional.ofNullable(store.get().getCertificate(alias)).ifPresent(found::add);
    }
    if (found.isEmpty()) {
      throw unusable(file, "the key store shows no certificate. Set iotdb_tls_ca_password");
    }
    return found;
  }

  private static Optional<KeyStore> asKeyStore(Path file, String password)
      throws IOException, GeneralSecurityException {
    try {
      return Optional.of(
          KeyStore.getInstance(file.toFile(), password.isEmpty() ? null : password.toCharArray()));
    } catch (KeyStoreException noKeyStore) {
      return Optional.empty();
    }
  }

  private static List<Certificate> readPem(Path file) throws IOException {
    List<Certificate> found;
    try (InputStream in = Files.newInputStream(file)) {
      found = List.copyOf(CertificateFactory.getInstance("X.509").generateCertificates(in));
    } catch (CertificateException e) {
      found = List.of();
    }
    if (found.isEmpty()) {
      throw unusable(file, "it is neither a key store nor a PEM file with only certificates");
    }
    return found;
  }

  private static SetupException unusable(Path file, String cause) {
    return new SetupException("Cannot use iotdb_tls_ca " + file + ": " + cause + ".");
  }
}
