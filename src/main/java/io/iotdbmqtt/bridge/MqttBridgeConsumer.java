package io.iotdbmqtt.bridge;

import io.iotdbmqtt.settings.SecretProperties;
import org.apache.camel.Exchange;
import org.apache.camel.Processor;
import org.apache.camel.support.DefaultConsumer;
import org.jspecify.annotations.Nullable;

/** Runs a {@link BridgeClient} while its route is started. */
final class MqttBridgeConsumer extends DefaultConsumer {
  private final BridgeOptions options;
  private @Nullable BridgeClient client;

  MqttBridgeConsumer(MqttBridgeEndpoint endpoint, Processor processor, BridgeOptions options) {
    super(endpoint, processor);
    this.options = options;
  }

  @Override
  protected void doStart() throws Exception {
    super.doStart();
    // The recipes read it through a placeholder.
    SecretProperties.hide(getEndpoint().getCamelContext(), "bridge_password");
    if (getRoute() == null) {
      throw new IllegalStateException("mqtt-bridge: can only be the start of a route");
    }
    client = new BridgeClient(getRoute(), options, this::exchangeOf);
  }

  @Override
  protected void doStop() throws Exception {
    if (client != null) {
      client.close();
      client = null;
    }
    super.doStop();
  }

  private Exchange exchangeOf(PublishHeader header, byte[] payload) {
    Exchange exchange = getEndpoint().createExchange();
    exchange.getExchangeExtension().setFromRouteId(getRouteId());
    exchange.getMessage().setBody(payload);
    return exchange;
  }
}
