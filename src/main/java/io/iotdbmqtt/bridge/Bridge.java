package io.iotdbmqtt.bridge;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.util.Objects;
import org.apache.camel.Exchange;
import org.apache.camel.Route;
import org.apache.camel.support.RoutePolicySupport;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The route policy that makes a camel-paho route work as one from {@code mqtt-bridge:}. It gives
 * the endpoint a Paho client that never connects, and runs a {@link BridgeClient} in its place.
 *
 * @deprecated Start the route from {@code mqtt-bridge:}, which needs no policy.
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public abstract class Bridge extends RoutePolicySupport {
  private String caFile = "";
  private String certificateFile = "";
  private String keyFile = "";
  private String sparkplugHostId = "";
  private @Nullable BridgeOptions options;
  private @Nullable BridgeClient client;

  Bridge() {}

  /** Adds the endpoint's options to the configuration, and gives it the idle client. */
  abstract BridgeOptions takeOver(Route route, MqttBridgeConfiguration configuration)
      throws Exception;

  /** An exchange as camel-paho makes it, since a route may use its message class and headers. */
  abstract Exchange exchangeOf(Route route, PublishHeader header, byte[] payload);

  @Override
  public void onInit(Route route) {
    MqttBridgeConfiguration configuration = new MqttBridgeConfiguration();
    configuration.setCaFile(caFile);
    configuration.setCertificateFile(certificateFile);
    configuration.setKeyFile(keyFile);
    configuration.setSparkplugHostId(sparkplugHostId);
    try {
      options = takeOver(route, configuration);
    } catch (Exception e) {
      throw new SetupException("Bridge '" + route.getId() + "': " + Text.cause(e));
    }
  }

  /** The idle client calls this when the consumer, which is starting, asks it to subscribe. */
  final synchronized void startClient(Route route) {
    if (client == null) {
      client =
          new BridgeClient(
              route,
              Objects.requireNonNull(options),
              (header, payload) -> exchangeOf(route, header, payload));
    }
  }

  @Override
  public synchronized void onStop(Route route) {
    if (client != null) {
      client.close();
      client = null;
    }
  }

  /** The authorities to trust, as PEM. By default, those that Java trusts. */
  public void setCaFile(String caFile) {
    this.caFile = caFile;
  }

  /** Our certificate for mutual TLS, as PEM. */
  public void setCertificateFile(String certificateFile) {
    this.certificateFile = certificateFile;
  }

  /** Its key, as PKCS #8 in PEM. */
  public void setKeyFile(String keyFile) {
    this.keyFile = keyFile;
  }

  /** Makes the bridge the Sparkplug B primary host of this id. */
  public void setSparkplugHostId(String sparkplugHostId) {
    this.sparkplugHostId = sparkplugHostId;
  }
}
