package io.iotdbmqtt.server;

import com.google.common.annotations.VisibleForTesting;
import io.iotdbmqtt.broker.Activity;
import io.iotdbmqtt.broker.Broker;
import io.iotdbmqtt.broker.Listeners;
import io.iotdbmqtt.broker.SessionAdmin;
import io.iotdbmqtt.dispatch.Dispatcher;
import io.iotdbmqtt.dispatch.RouteTable;
import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.iotdb.Logins;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.message.Authenticator;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.Parts;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.apache.camel.CamelContext;
import org.apache.camel.Endpoint;
import org.apache.camel.ExtendedStartupListener;
import org.apache.camel.spi.Metadata;
import org.apache.camel.spi.annotations.Component;
import org.apache.camel.support.DefaultComponent;
import org.apache.camel.support.jsse.SSLContextParameters;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Owns the listener and the journal, which consumers and producers attach to. Both open when the
 * first of them starts, and stay open while routes come and go.
 */
@API(status = API.Status.STABLE)
@Component("mqtt-server")
public class MqttServerComponent extends DefaultComponent {
  private static final Logger LOG = LoggerFactory.getLogger(MqttServerComponent.class);

  @Metadata(description = "The address to listen on. By default, the setting mqtt_host.")
  private @Nullable String host;

  @Metadata(description = "The port to listen on. By default, the setting mqtt_port.")
  private @Nullable Integer port;

  @Metadata(
      label = "security",
      description =
          "Whether a client may connect with no user name. By default, the setting mqtt_allow_anonymous.")
  private @Nullable Boolean allowAnonymous;

  @Metadata(
      label = "security",
      description =
          "The file that says who may publish and subscribe to what. By default, the setting mqtt_acl_file.")
  private @Nullable String aclFile;

  @Metadata(
      label = "security",
      description = "The port for MQTT over TLS. By default, the setting mqtt_tls_port.")
  private @Nullable Integer tlsPort;

  @Metadata(
      label = "security",
      secret = true,
      description = "The keys and trust of the TLS ports, in place of the settings' files.")
  private @Nullable SSLContextParameters sslContextParameters;

  @Metadata(
      description =
          "The port for MQTT over WebSocket. By default, the setting mqtt_websocket_port.")
  private @Nullable Integer websocketPort;

  private @Nullable Authenticator authenticator;
  private @Nullable Dispatcher dispatcher;
  private volatile @Nullable Listeners listeners;

  @Override
  protected Endpoint createEndpoint(
      String uri, @Nullable String remaining, Map<String, Object> parameters) throws Exception {
    MqttServerEndpoint endpoint = new MqttServerEndpoint(uri, this);
    endpoint.setTopic(remaining == null ? "" : remaining);
    setProperties(endpoint, parameters);
    return endpoint;
  }

  /** Opens the journal and the listeners, unless they are open. */
  public synchronized Dispatcher open() throws Exception {
    if (dispatcher == null) {
      CamelContext context = getCamelContext();
      Settings settings = settings();
      Dispatcher opened = Dispatcher.of(context, settings.get(MqttSettings.HANDLER_POOL_SIZE));
      if (!context.isStarted()) {
        context.addStartupListener(new ReleaseWhenStarted(opened.routes().hold()));
      }
      if (settings.get(MqttSettings.ENABLED)) {
        listen(context, settings);
      } else {
        LOG.info("MQTT: no listener, as {} is false.", MqttSettings.ENABLED.key());
      }
      dispatcher = opened;
    }
    return dispatcher;
  }

  private void listen(CamelContext context, Settings settings) throws Exception {
    Authenticator logins = authenticator == null ? Logins.of(context) : authenticator;
    SSLContext ssl =
        sslContextParameters == null ? null : sslContextParameters.createSSLContext(context);
    listeners = new Listeners(brokerPart(), settings, logins, ssl);
    // The newest part closes first, so clients are gone before the journal is.
    Parts.get(context, Closer.class, () -> this::stopListening);
  }

  private interface Closer extends AutoCloseable {}

  /** Opens all, as a route that publishes needs it. */
  Broker broker() throws Exception {
    open();
    return brokerPart();
  }

  private Broker brokerPart() {
    CamelContext context = getCamelContext();
    return Parts.get(
        context,
        Broker.class,
        () -> {
          ReceiveClock clock =
              new ReceiveClock(Clock.systemUTC(), IoTDB.of(context)::lastKnownPrecision);
          return new Broker(
              Store.of(context), Journal.of(context), clock, settings(), Diagnostics.of(context));
        });
  }

  /** Where plain MQTT is served, if it is. */
  public Optional<InetSocketAddress> address() {
    return Optional.ofNullable(listeners).flatMap(Listeners::plainAddress);
  }

  /** Each port as a URL, such as {@code mqtt://127.0.0.1:1883}. Empty while not listening. */
  public List<String> urls() {
    return Optional.ofNullable(listeners).map(Listeners::urls).orElse(List.of());
  }

  /** Clients, refusals and counters. Empty until a listener or a producer has started. */
  public Optional<Activity> activity() {
    return Parts.find(getCamelContext(), Broker.class).map(Broker::activity);
  }

  /** The MQTT sessions. Empty until a listener or a producer has started. */
  public Optional<SessionAdmin> sessions() {
    return Parts.find(getCamelContext(), Broker.class).map(Broker::sessionAdmin);
  }

  /** Acknowledges what is journalled, closes the connections and takes no more. Routes go on. */
  public synchronized void stopListening() {
    Listeners open = listeners;
    listeners = null;
    if (open != null) {
      open.close();
    }
  }

  @Override
  protected synchronized void doStop() throws Exception {
    stopListening();
    dispatcher = null;
    super.doStop();
  }

  private Settings settings() {
    return Settings.of(getCamelContext())
        .with(MqttSettings.HOST, host)
        .with(MqttSettings.PORT, port)
        .with(MqttSettings.ALLOW_ANONYMOUS, allowAnonymous)
        .with(MqttSettings.ACL_FILE, aclFile)
        .with(MqttSettings.TLS_PORT, tlsPort)
        .with(MqttSettings.WEBSOCKET_PORT, websocketPort);
  }

  private record ReleaseWhenStarted(RouteTable.Hold hold) implements ExtendedStartupListener {
    @Override
    public void onCamelContextStarted(CamelContext context, boolean alreadyStarted) {}

    @Override
    public void onCamelContextFullyStarted(CamelContext context, boolean alreadyStarted) {
      hold.close();
    }
  }

  public @Nullable String getHost() {
    return host;
  }

  public void setHost(@Nullable String host) {
    this.host = host;
  }

  public @Nullable Integer getPort() {
    return port;
  }

  public void setPort(@Nullable Integer port) {
    this.port = port;
  }

  public @Nullable Boolean getAllowAnonymous() {
    return allowAnonymous;
  }

  public void setAllowAnonymous(@Nullable Boolean allowAnonymous) {
    this.allowAnonymous = allowAnonymous;
  }

  public @Nullable String getAclFile() {
    return aclFile;
  }

  public void setAclFile(@Nullable String aclFile) {
    this.aclFile = aclFile;
  }

  /** No option, because the writers can only write for users whom IoTDB has checked. */
  @VisibleForTesting
  void setAuthenticator(Authenticator authenticator) {
    this.authenticator = authenticator;
  }

  public @Nullable Integer getTlsPort() {
    return tlsPort;
  }

  public void setTlsPort(@Nullable Integer tlsPort) {
    this.tlsPort = tlsPort;
  }

  public @Nullable SSLContextParameters getSslContextParameters() {
    return sslContextParameters;
  }

  public void setSslContextParameters(@Nullable SSLContextParameters sslContextParameters) {
    this.sslContextParameters = sslContextParameters;
  }

  public @Nullable Integer getWebsocketPort() {
    return websocketPort;
  }

  public void setWebsocketPort(@Nullable Integer websocketPort) {
    this.websocketPort = websocketPort;
  }
}
