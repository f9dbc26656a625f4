package io.iotdbmqtt.sparkplug;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.camel.AsyncProducer;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.support.service.ServiceHelper;
import org.jspecify.annotations.Nullable;

/**
 * Publishes the STATE of a primary host on our own broker: online while a route with that host id
 * runs, and offline after it. The offline STATE is also the server's will, which covers a crash.
 */
final class PrimaryHost {
  private static final String RETAINED =
      "mqtt-server:spBv1.0?qos=1&retain=true&subscribersOnly=true";
  private static final ObjectMapper JSON = new ObjectMapper();

  /** Several routes may name one host id, as an old and a new one do during a reload. */
  private static final class Registry {
    final Map<String, PrimaryHost> byId = new ConcurrentHashMap<>();
  }

  private final CamelContext context;
  private final String id;
  private @Nullable AsyncProducer messages;
  private @Nullable AsyncProducer wills;
  private int routes;
  private long onlineSince;

  private PrimaryHost(CamelContext context, String id) {
    this.context = context;
    this.id = id;
  }

  static PrimaryHost of(CamelContext context, String id) {
    return Parts.get(context, Registry.class, Registry::new)
        .byId
        .computeIfAbsent(id, unknown -> new PrimaryHost(context, id));
  }

  synchronized void routeStarted() throws Exception {
    if (routes == 0) {
      messages = context.getEndpoint(RETAINED).createAsyncProducer();
      wills = context.getEndpoint(RETAINED + "&will=true").createAsyncProducer();
      ServiceHelper.startService(messages, wills);
      goOnline();
    }
    routes++;
  }

  synchronized void routeStopped() {
    if (--routes == 0) {
      publishState(messages, false);
      publish(wills, "spBv1.0/STATE/" + id, "");
      publish(wills, "STATE/" + id, "");
      ServiceHelper.stopService(messages, wills);
    }
  }

  /** The specification has a host correct a STATE that wrongly calls it offline. */
  synchronized void onState(String hostId, byte[] payload) {
    if (routes > 0 && hostId.equals(id) && saysOffline(payload)) {
      goOnline();
    }
  }

  private static boolean saysOffline(byte[] payload) {
    try {
      return !JSON.readTree(payload).path("online").asBoolean(false);
    } catch (IOException e) {
      return true;
    }
  }

  /** Nodes ignore a STATE that is older than the last one, so the will has the same time. */
  private void goOnline() {
    onlineSince = Math.max(onlineSince, System.currentTimeMillis());
    publishState(wills, false);
    publishState(messages, true);
  }

  /** In the form of Sparkplug 3, and in that of 2.2. */
  private void publishState(@Nullable AsyncProducer to, boolean online) {
    publish(
        to,
        "spBv1.0/STATE/" + id,
        "{\"online\":%s,\"timestamp\":%s}".formatted(online, onlineSince));
    publish(to, "STATE/" + id, online ? "ONLINE" : "OFFLINE");
  }

  /** The broker takes the messages in this order, so there is no need to wait for the disk. */
  private void publish(@Nullable AsyncProducer to, String topic, String payload) {
    if (to == null) {
      return;
    }
    Exchange exchange = to.getEndpoint().createExchange();
    exchange.getMessage().setHeader(MqttHeaders.OVERRIDE_TOPIC, topic);
    exchange.getMessage().setBody(payload.getBytes(UTF_8));
    Diagnostics diagnostics = Diagnostics.of(context);
    to.process(exchange, sync -> report(diagnostics, exchange.getException()));
  }

  private void report(Diagnostics diagnostics, @Nullable Exception failure) {
    String key = "sparkplug-state/" + id;
    if (failure == null) {
      diagnostics.clear(key);
    } else if (!StoppingException.isCauseOf(failure)) {
      diagnostics.report(
          key,
          Diagnostic.warning(
              "routes",
              "The STATE of the Sparkplug primary host was not published.",
              "Nodes that wait for it send nothing. Mend the cause, and save the route again.",
              Text.cause(failure)));
    }
  }
}
