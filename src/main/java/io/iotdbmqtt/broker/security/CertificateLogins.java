package io.iotdbmqtt.broker.security;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.TextFiles;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import org.apache.commons.io.FilenameUtils;
import org.apiguardian.api.API;

/** The client certificates that stand for a login, from the file {@code mqtt_tls_client_logins}. */
@API(status = API.Status.INTERNAL)
public final class CertificateLogins {
  private static final String OWN_USER = "iotdb_user";
  private static final Pattern LINE =
      Pattern.compile("([^=]*[^=\\s])\\s*=\\s*(?:" + OWN_USER + "|([^:\\s]+):(.*))");

  private final Map<String, ClientLogin> byName = new HashMap<>();
  private final Map<String, ClientLogin> byPattern = new LinkedHashMap<>();

  private CertificateLogins() {}

  /** Those that the settings name, or a {@link SetupException}. */
  public static CertificateLogins of(Settings settings) {
    CertificateLogins logins = new CertificateLogins();
    if (settings.isSet(MqttSettings.TLS_CLIENT_LOGINS)) {
      Path file = settings.path(MqttSettings.TLS_CLIENT_LOGINS);
      List<String> lines = TextFiles.read(file).lines().map(String::strip).toList();
      for (int i = 0; i < lines.size(); i++) {
        if (!lines.get(i).isEmpty() && !lines.get(i).startsWith("#")) {
          logins.add(lines.get(i), file + ", line " + (i + 1));
        }
      }
    }
    return logins;
  }

  /** An error does not quote the line, which may hold a password. */
  private void add(String line, String place) {
    Matcher parts = LINE.matcher(line);
    if (!parts.matches()) {
      throw new SetupException(
          place + " is no login. Write 'NAME = " + OWN_USER + "' or 'NAME = USER:PASSWORD'.");
    }
    String name = parts.group(1);
    ClientLogin login =
        new ClientLogin(parts.group(2), Objects.requireNonNullElse(parts.group(3), ""), name);
    if ((name.contains("*") ? byPattern : byName).putIfAbsent(name, login) != null) {
      throw new SetupException(place + " repeats the name '" + Text.printable(name) + "'.");
    }
  }

  /** The line with that very name, or else the first pattern that matches it. */
  public Optional<ClientLogin> find(String name) {
    return Optional.ofNullable(byName.get(name))
        .or(
            () ->
                byPattern.entrySet().stream()
                    .filter(line -> FilenameUtils.wildcardMatch(name, line.getKey()))
                    .map(
                        line ->
                            new ClientLogin(
                                line.getValue().user(), line.getValue().password(), name))
                    .findFirst());
  }

  /** The subject's common name (CN); the most specific one, if it has several. */
  public static Optional<String> nameOf(X509Certificate certificate) {
    try {
      return new LdapName(certificate.getSubjectX500Principal().getName())
          .getRdns().stream()
              .filter(
                  part ->
                      part.getType().equalsIgnoreCase("CN") && part.getValue() instanceof String)
              .map(part -> (String) part.getValue())
              .filter(name -> !name.isEmpty())
              .reduce((general, specific) -> specific);
    } catch (InvalidNameException e) {
      return Optional.empty();
    }
  }
}
