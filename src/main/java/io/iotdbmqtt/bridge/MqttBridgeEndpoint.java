package io.iotdbmqtt.bridge;

import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.support.SetupException;
import org.apache.camel.Category;
import org.apache.camel.Consumer;
import org.apache.camel.Processor;
import org.apache.camel.Producer;
import org.apache.camel.spi.Metadata;
import org.apache.camel.spi.UriEndpoint;
import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriPath;
import org.apache.camel.support.DefaultEndpoint;
import org.apiguardian.api.API;

/** Subscribe at another MQTT broker, and acknowledge each message once its route has ended. */
@API(status = API.Status.STABLE)
@UriEndpoint(
    firstVersion = "0.2.0",
    scheme = "mqtt-bridge",
    title = "MQTT bridge",
    syntax = "mqtt-bridge:topics",
    consumerOnly = true,
    category = {Category.IOT, Category.MESSAGING},
    headersClass = MqttHeaders.class)
public class MqttBridgeEndpoint extends DefaultEndpoint {
  @UriPath(description = "The topic filters to subscribe to, separated by commas.")
  @Metadata(required = true)
  private String topics = "";

  @UriParam private final MqttBridgeConfiguration configuration = new MqttBridgeConfiguration();

  MqttBridgeEndpoint(String uri, MqttBridgeComponent component) {
    super(uri, component);
  }

  @Override
  public Consumer createConsumer(Processor processor) throws Exception {
    BridgeOptions options = BridgeOptions.check(getCamelContext(), topics, configuration, null);
    MqttBridgeConsumer consumer = new MqttBridgeConsumer(this, processor, options);
    configureConsumer(consumer);
    return consumer;
  }

  @Override
  public Producer createProducer() {
    throw new SetupException("mqtt-bridge: only reads. Publish to another broker with paho:.");
  }

  public String getTopics() {
    return topics;
  }

  public void setTopics(String topics) {
    this.topics = topics;
  }

  public MqttBridgeConfiguration getConfiguration() {
    return configuration;
  }
}
