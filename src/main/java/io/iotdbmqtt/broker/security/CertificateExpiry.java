package io.iotdbmqtt.broker.security;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.security.auth.x500.X500Principal;
import org.apiguardian.api.API;

/** Warns of certificates that have expired, or will within 30 days. Any thread may call it. */
@API(status = API.Status.INTERNAL)
public final class CertificateExpiry {
  private static final Duration NOTICE = Duration.ofDays(30);
  private static final int NAMED = 10;
  private static final int CLIENTS_KEPT = 1000;
  private static final Comparator<X509Certificate> SOONEST_FIRST =
      Comparator.comparing(X509Certificate::getNotAfter);

  private final Diagnostics diagnostics;
  private final Map<X500Principal, X509Certificate> expiringClients = new HashMap<>();
  private List<X509Certificate> server = List.of();
  private List<X509Certificate> authorities = List.of();

  public CertificateExpiry(Diagnostics diagnostics) {
    this.diagnostics = diagnostics;
  }

  /** Our own chain, and the authorities of client certificates. */
  public synchronized void use(List<X509Certificate> server, List<X509Certificate> authorities) {
    this.server = server;
    this.authorities = authorities;
  }

  /** A client has connected with it. A renewed one of the same subject ends the warning. */
  public synchronized void noteClient(X509Certificate certificate) {
    X500Principal subject = certificate.getSubjectX500Principal();
    expiringClients.remove(subject);
    if (endsBefore(certificate, Instant.now().plus(NOTICE))
        && expiringClients.size() < CLIENTS_KEPT) {
      expiringClients.put(subject, certificate);
    }
  }

  /** The first end among those of {@link #use}. */
  public synchronized Optional<Instant> earliest() {
    return Stream.concat(server.stream(), authorities.stream())
        .min(SOONEST_FIRST)
        .map(CertificateExpiry::end);
  }

  /** Brings the warnings up to date. */
  public synchronized void check(Instant now) {
    // From then on that client is refused, and shows among the refusals.
    expiringClients.values().removeIf(certificate -> endsBefore(certificate, now));
    check(
        "The server's TLS certificate",
        "Renew it in " + MqttSettings.TLS_CERTIFICATE.key() + ".",
        server,
        now);
    check(
        "The certificate of a client authority",
        "Renew or remove it in " + MqttSettings.TLS_CLIENT_CA.key() + ".",
        authorities,
        now);
    check("A client's TLS certificate", "Renew it on the device.", expiringClients.values(), now);
  }

  private void check(String whose, String advice, Collection<X509Certificate> all, Instant now) {
    String key = "broker/expiry/" + whose;
    List<X509Certificate> due =
        all.stream()
            .filter(each -> endsBefore(each, now.plus(NOTICE)))
            .sorted(SOONEST_FIRST)
            .limit(NAMED)
            .toList();
    if (due.isEmpty()) {
      diagnostics.clear(key);
      return;
    }
    X509Certificate first = due.get(0);
    String summary =
        whose + (endsBefore(first, now) ? " expired at " : " expires at ") + end(first) + ".";
    String names =
        due.stream()
            .map(each -> each.getSubjectX500Principal().getName() + " until " + end(each))
            .collect(Collectors.joining("; "));
    diagnostics.report(key, Diagnostic.warning("clients", summary, advice, names));
  }

  private static boolean endsBefore(X509Certificate certificate, Instant time) {
    return end(certificate).isBefore(time);
  }

  private static Instant end(X509Certificate certificate) {
    return certificate.getNotAfter().toInstant();
  }
}
