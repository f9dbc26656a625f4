package io.iotdbmqtt.broker.security;

import com.google.common.base.Throwables;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.support.Text;
import io.netty.handler.ssl.NotSslRecordException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.BadPaddingException;
import javax.net.ssl.SSLException;
import org.apiguardian.api.API;

/** Says in an operator's words why TLS has failed with a client. */
@API(status = API.Status.INTERNAL)
public final class TlsFailures {
  /** Java has no type or code for the alert that a peer sent; only its name in the message. */
  private static final Pattern CERTIFICATE_ALERT =
      Pattern.compile(
          "(?i)\\b(?:received fatal alert|alert received)\\b.*\\b(unknown_ca|(?:bad|unsupported)_certificate|certificate_(?:unknown|expired|revoked))");

  private static final String DISTRUST =
      "it does not trust our certificate%s. Give it the authority that signed "
          + MqttSettings.TLS_CERTIFICATE.key()
          + ", and check the host name, the expiry and its clock";

  private TlsFailures() {}

  /** Empty if the failure is not one of TLS. */
  public static Optional<String> explain(Throwable failure, boolean duringHandshake) {
    List<Throwable> causes = Throwables.getCausalChain(failure);
    if (has(causes, NotSslRecordException.class)) {
      // Its message can be a dump of the client's bytes, password and all.
      return Optional.of("protocol error: this port speaks TLS, and the client does not");
    }
    if (!has(causes, SSLException.class)) {
      return Optional.empty();
    }
    String cause = Text.cause(failure);
    Matcher alert = CERTIFICATE_ALERT.matcher(cause);
    if (alert.find()) {
      cause = DISTRUST.formatted(" (" + alert.group(1) + ")");
    } else if (duringHandshake && has(causes, BadPaddingException.class)) {
      // OpenSSL refuses a certificate in TLS 1.3 with a plain alert, which Java tries to decrypt.
      cause = DISTRUST.formatted("");
    } else if (has(causes, CertificateExpiredException.class)) {
      cause = "its certificate has expired (" + cause + ")";
    } else if (has(causes, CertificateException.class)) {
      cause = "we do not trust its certificate (" + cause + ")";
    }
    return Optional.of("TLS failed: " + cause);
  }

  private static boolean has(List<Throwable> causes, Class<? extends Throwable> type) {
    return causes.stream().anyMatch(type::isInstance);
  }
}
