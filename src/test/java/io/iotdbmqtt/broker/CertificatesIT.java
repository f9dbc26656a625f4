package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Certificates over time: renewal, expiry, distrust, and those that stand for a login. */
class CertificatesIT extends BrokerFixture {
  private static final String NEW_KEY = "-nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 ";

  @TempDir static Path keys;

  @BeforeAll
  static void makeCertificates() throws IOException {
    Files.createFile(keys.resolve("no-input"));
    for (String name : List.of("ca", "other-ca")) {
      openssl(
          "req -x509 -days 900 "
              + NEW_KEY
              + "-subj /CN=%1$s -keyout %1$s.key -out %1$s.crt".formatted(name));
    }
    Files.writeString(keys.resolve("host.ext"), "subjectAltName=IP:127.0.0.1");
    Map.of("good", 365, "soon", 10, "expired", -1, "press-1", 365, "sensor-7", 5, "unlisted", 365)
        .forEach(
            (name, days) -> {
              openssl(
                  "req "
                      + NEW_KEY
                      + "-subj /O=plant/CN=%1$s -keyout %1$s.key -out %1$s.csr".formatted(name));
              openssl(
                  "x509 -req -CA ca.crt -CAkey ca.key -CAcreateserial -extfile host.ext -days %2$s -in %1$s.csr -out %1$s.crt"
                      .formatted(name, days));
              openssl(
                  "pkcs12 -export -passout pass:secret -in %1$s.crt -inkey %1$s.key -out %1$s.p12"
                      .formatted(name));
            });
  }

  @Test
  void aRenewedCertificateServesNewConnectionsAndABadOneDoesNot() throws Exception {
    startTls("soon");
    RawClient open = client(null, "ca").logIn(v3("open"));
    Instant soon = server().broker.activity().certificateExpiry().orElseThrow();
    assertThat(server().diagnostics.current())
        .singleElement()
        .satisfies(
            warning ->
                assertThat(warning.summary() + warning.detail())
                    .contains("expires at " + soon, "CN=soon"));

    install("good.crt", "server.crt");
    until(() -> server().diagnostics.current().size() == 2);
    assertThat(server().diagnostics.current().get(1).detail()).contains("does not belong");
    assertThat(publish("--cafile ca.crt -u root -P root")).isZero();

    install("good.key", "server.key");
    until(() -> server().diagnostics.current().isEmpty());
    assertThat(server().broker.activity().certificateExpiry().orElseThrow()).isAfter(soon);
    assertThat(
            run(
                "openssl",
                "s_client -CAfile ca.crt -verify_return_error -attime %s -connect 127.0.0.1:%s"
                    .formatted(soon.getEpochSecond() + 60, server().port("mqtts"))))
        .isZero();
    open.deliver("t", "x").close();
  }

  @Test
  void anExpiredCertificateIsNamedAtTheStartAndByTheCheck() throws IOException {
    startTls("expired");
    List<Diagnostic> checked =
        Listeners.checkFiles(
            Settings.of(
                Map.of(
                    "mqtt_tls_port",
                    "0",
                    "mqtt_tls_password",
                    "secret",
                    "mqtt_tls_certificate",
                    keys.resolve("expired.p12").toString())));

    assertThat(checked)
        .isEqualTo(server().diagnostics.current())
        .singleElement()
        .satisfies(
            warning ->
                assertThat(warning.summary() + warning.detail())
                    .contains("expired at", "CN=expired"));
  }

  @Test
  void aClientThatDistrustsOursIsLoggedAsThat() throws Exception {
    startTls("good");

    assertThat(publish("--cafile other-ca.crt")).isNotZero();
    until(() -> server().refusals().size() == 1);
    try (RawClient java = client(null, "other-ca")) {
      assertThatThrownBy(() -> java.send(v3("a"))).hasCauseInstanceOf(SSLException.class);
    }
    until(() -> server().refusals().size() == 2);

    assertThat(server().refusals())
        .allMatch(why -> why.contains("it does not trust our certificate"));
  }

  @Test
  void aListedCertificateStandsForItsLoginAndIsItsNameInTheAcl() throws Exception {
    Files.writeString(home.resolve("acl"), "pattern devices/%u\nuser root\ntopic #\n");
    startWithLogins(
        "sensor-* = iotdb_user\n# The press\npress-1 = ann:ann\nsoon = ann:wrong\n",
        "mqtt_acl_file=acl");

    try (RawClient press = client("press-1", "ca").logIn(v5("p").anonymous());
        RawClient sensor = client("sensor-7", "ca").logIn(v5("s").as("root", "ignored"))) {
      press
          .deliver("devices/press-1", "x")
          .publish(1, 1, "devices/ann", "x")
          .expect("PUBACK #1 87");
      sensor.deliver("devices/sensor-7", "x").publish(1, 1, "t", "x").expect("PUBACK #1 87");
      assertThat(server().broker.activity().clients(9))
          .extracting(Activity.Client::user)
          .containsExactlyInAnyOrder("ann", null);
    }
    assertThat(publish("--cafile ca.crt --cert unlisted.crt --key unlisted.key")).isEqualTo(5);
    assertThat(publish("--cafile ca.crt --cert unlisted.crt --key unlisted.key -u root -P root"))
        .isZero();
    assertThat(publish("--cafile ca.crt --cert soon.crt --key soon.key")).isEqualTo(4);
    assertThat(server().refusals().get(0)).contains("mqtt_tls_client_logins");
    assertThat(publish("--cafile ca.crt --cert expired.crt --key expired.key")).isNotZero();
    until(() -> server().refusals().get(0).contains("its certificate has expired"));
    until(() -> server().diagnostics.current().toString().contains("CN=sensor-7"));
  }

  @Test
  void itsSessionIsItsOwnAndTakingItOffTheListDisconnectsIt() throws Exception {
    String logins = "sensor-7 = iotdb_user\npress-1 = iotdb_user\n";
    startWithLogins(logins);
    client("sensor-7", "ca").logIn(v5("id").persistent()).disconnect(0);
    startWithLogins(logins, "mqtt_allow_anonymous=true");

    attempt(v5("id").anonymous()).expect("CONNACK 87");
    client("press-1", "ca").send(v5("id")).expect("CONNACK 87").close();
    try (RawClient sensor =
            client("sensor-7", "ca").send(v5("id").persistent()).expect("CONNACK 00 present");
        RawClient press = client("press-1", "ca").logIn(v5("press"))) {
      Files.writeString(home.resolve("logins"), "press-1 = iotdb_user\n");
      sensor.expect("DISCONNECT 87");
      press.deliver("t", "x");
    }
  }

  @Test
  void aBadLineOfLoginsStopsTheStartAndIsNotQuoted() {
    assertThatThrownBy(() -> startWithLogins("press-1 = ann hunter2\n"))
        .hasMessageContaining("line 1")
        .hasMessageNotContaining("hunter2");
    assertThatThrownBy(() -> startTls("good", "mqtt_tls_client_logins=logins"))
        .hasMessageContaining("needs mqtt_tls_client_ca");
  }

  @Test
  void aLargeMessageReachesASubscriberOverTls() throws Exception {
    startTls("good");
    String payload = "0123456789".repeat(100_000);
    try (RawClient client = client(null, "ca").logIn(v3("a")).listen("t", 1)) {
      connect(v3("p")).deliver("t", payload).deliver("t", "after");
      assertThat(List.of(client.receive(), client.receive()))
          .containsExactly("t=" + payload, "t=after");
    }
  }

  private void startWithLogins(String logins, String... more) throws IOException {
    Files.writeString(home.resolve("logins"), logins);
    startTls(
        "good",
        Stream.concat(
                Stream.of(more),
                Stream.of(
                    "mqtt_tls_client_logins=logins",
                    "mqtt_tls_client_ca=" + keys.resolve("ca.crt")))
            .toArray(String[]::new));
  }

  private void startTls(String name, String... more) throws IOException {
    install(name + ".crt", "server.crt");
    install(name + ".key", "server.key");
    start(
        Stream.concat(
                Stream.of(more),
                Stream.of(
                    "mqtt_tls_port=0",
                    "mqtt_tls_certificate=server.crt",
                    "mqtt_tls_key=server.key"))
            .toArray(String[]::new));
  }

  private void install(String file, String as) throws IOException {
    Files.write(home.resolve(as), Files.readAllBytes(keys.resolve(file)));
  }

  /** A client with that certificate, if any, that trusts that authority. */
  private RawClient client(String name, String authority) throws Exception {
    KeyStore trusted = KeyStore.getInstance("JKS");
    trusted.load(null, null);
    try (InputStream in = Files.newInputStream(keys.resolve(authority + ".crt"))) {
      trusted.setCertificateEntry(
          "ca", CertificateFactory.getInstance("X.509").generateCertificate(in));
    }
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(trusted);
    char[] password = "secret".toCharArray();
    KeyManagerFactory own = KeyManagerFactory.getInstance("SunX509");
    own.init(
        name == null ? null : KeyStore.getInstance(keys.resolve(name + ".p12").toFile(), password),
        password);
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(own.getKeyManagers(), trust.getTrustManagers(), null);
    return new RawClient(tls.getSocketFactory(), server().port("mqtts"));
  }

  private int publish(String options) {
    return run(
        "mosquitto_pub",
        "-h 127.0.0.1 -p %s -q 1 -t t -m x %s".formatted(server().port("mqtts"), options));
  }

  private static void openssl(String arguments) {
    assertThat(run("openssl", arguments)).as(arguments).isZero();
  }

  private static int run(String tool, String arguments) {
    List<String> command = new ArrayList<>(List.of(Tools.require(tool)));
    command.addAll(List.of(arguments.split(" ")));
    try (Launched process =
        new Launched(
            new ProcessBuilder(command)
                .directory(keys.toFile())
                .redirectInput(keys.resolve("no-input").toFile()))) {
      return process.exitCode();
    }
  }
}
