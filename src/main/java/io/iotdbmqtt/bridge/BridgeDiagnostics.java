package io.iotdbmqtt.bridge;

import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.io.EOFException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.List;
import javax.net.ssl.SSLException;
import org.apache.camel.Route;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the log, {@code status} and the health checks how one bridge is doing. */
final class BridgeDiagnostics {
  private static final Logger LOG = LoggerFactory.getLogger(BridgeDiagnostics.class);
  private static final String PART = "bridge";

  private final Diagnostics diagnostics;
  private final BrokerUrl url;
  private final String keyPrefix;
  private final String subject;
  private final LogLimit log = LogLimit.perMinute(10);

  BridgeDiagnostics(Route route, BrokerUrl url) {
    diagnostics = Diagnostics.of(route.getCamelContext());
    this.url = url;
    keyPrefix = "bridge\0" + route.getId() + '\0';
    subject = "The bridge '" + Text.printable(route.getId()) + "'";
  }

  void connected() {
    diagnostics.clear(keyPrefix + "connection");
  }

  void disconnected(Exception cause) {
    diagnostics.report(
        keyPrefix + "connection",
        Diagnostic.stuck(
            PART,
            subject + " has no connection to its broker, and keeps trying.",
            advice(cause),
            url + ": " + describe(cause)));
  }

  void sessionLost() {
    if (log.allows()) {
      LOG.warn(
          "{} finds that {} no longer has its session. What was published there while the bridge"
              + " was away is missing, except for retained messages.",
          subject,
          url);
    }
  }

  void reading(List<TopicFilter> filters, ProtocolVersion version) {
    if (log.allows()) {
      LOG.info("The bridge reads {} from {} over {}", filters, url, version.title);
    }
  }

  void granted(TopicFilter filter) {
    diagnostics.clear(keyPrefix + "refused " + filter.text());
  }

  void refused(TopicFilter filter, ReasonCodeException refusal) {
    diagnostics.report(
        keyPrefix + "refused " + filter.text(),
        Diagnostic.stuck(
            PART,
            "%s is refused the topic filter %s by its broker.".formatted(subject, filter),
            "Allow the filter at that broker, or take it out. The other filters are not affected.",
            url + ": " + refusal.getMessage()));
  }

  void warnOfOverlaps(List<TopicFilter> filters) {
    for (int i = 0; i < filters.size(); i++) {
      for (TopicFilter other : filters.subList(0, i)) {
        if (other.overlaps(filters.get(i)) && log.allows()) {
          LOG.warn(
              "{} has the filters {} and {}, which overlap. A broker may send a message once for"
                  + " each, and it is then stored twice.",
              subject,
              other,
              filters.get(i));
        }
      }
    }
  }

  void clear() {
    diagnostics.clearAll(keyPrefix);
  }

  private static String advice(Exception cause) {
    if (cause instanceof ReasonCodeException refusal && refusal.refusesLogin()) {
      return "Check the bridge's user name and password.";
    }
    return cause instanceof SSLException
        ? "Check the certificates on both sides, and that the port has TLS."
        : "Check the URL, that the broker runs, and that no other client has the same client id.";
  }

  private static String describe(Exception cause) {
    if (cause instanceof EOFException) {
      return "The broker closed the connection";
    }
    if (cause instanceof SocketTimeoutException) {
      return "The broker does not answer";
    }
    return cause instanceof UnknownHostException ? "The host is unknown" : Text.cause(cause);
  }
}
