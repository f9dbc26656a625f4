package io.iotdbmqtt.console.web;

import io.iotdbmqtt.console.api.Address;
import io.iotdbmqtt.settings.HttpSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Keeps other machines and other web sites out. It is checked before every request. */
final class OriginPolicy {
  /** Sent with every response. */
  static final Map<String, String> HEADERS =
      Map.of(
          "Server", Address.SERVER_NAME,
          "Content-Security-Policy",
              "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
                  + " connect-src 'self'; base-uri 'none'; form-action 'none';"
                  + " frame-ancestors 'none'; require-trusted-types-for 'script';"
                  + " trusted-types 'none'",
          "Cross-Origin-Resource-Policy", "same-origin",
          "Cross-Origin-Opener-Policy", "same-origin",
          "X-Content-Type-Options", "nosniff",
          "Referrer-Policy", "no-referrer",
          "Cache-Control", "no-store");

  /** Names that no other site can point at us. Any port, because a tunnel may change it. */
  private static final Pattern OWN_HOST =
      Pattern.compile("(?i)(localhost|127\\.0\\.0\\.1|\\[::1])(:\\d{1,5})?");

  private static final Set<String> MONITORING = Set.of("/health/live", "/health/ready", "/metrics");

  private static final String LOOPBACK = "127.0.0.1";

  private final InetAddress monitoringHost;

  OriginPolicy(Settings settings) {
    String host = settings.get(HttpSettings.MONITORING_HOST);
    try {
      monitoringHost = InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new SetupException(
          "Bad setting http_monitoring_host: '%s' is not a known host."
              .formatted(Text.printable(host)),
          e);
    }
  }

  /** The addresses to listen on. Loopback is always served. */
  List<String> addresses() {
    String host = monitoringHost.getHostAddress();
    return monitoringHost.isAnyLocalAddress() || host.equals(LOOPBACK)
        ? List.of(host)
        : List.of(host, LOOPBACK);
  }

  static SetupException cannotBind(String host, int port, Throwable failure) {
    String keys = host.equals(LOOPBACK) ? "http_port" : "http_port or http_monitoring_host";
    return new SetupException(
        "Cannot serve HTTP on %s:%s: %s. Set another %s."
            .formatted(host, port, Text.cause(failure), keys),
        failure);
  }

  /** Throws a {@link Rejection} for a request that may not be answered. */
  void check(InetAddress peer, String path, UnaryOperator<@Nullable String> header) {
    String host = header.apply("Host");
    if (monitoringHost.getHostAddress().equals(LOOPBACK) || !MONITORING.contains(path)) {
      if (!peer.isLoopbackAddress()) {
        throw forbidden("Only health and metrics are served to a network.");
      }
      if (host == null || !OWN_HOST.matcher(host).matches()) {
        throw forbidden("Ask for localhost or 127.0.0.1, or see http_monitoring_host.");
      }
    }
    String origin = header.apply("Origin");
    if (origin != null && !origin.equalsIgnoreCase("http://" + host)) {
      throw forbidden("Requests from other web sites are refused.");
    }
  }

  private static Rejection forbidden(String why) {
    return new Rejection(HttpResponseStatus.FORBIDDEN, why);
  }
}
