package io.iotdbmqtt.server;

import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.support.SetupException;
import java.util.Optional;
import org.apache.camel.Category;
import org.apache.camel.Consumer;
import org.apache.camel.Processor;
import org.apache.camel.Producer;
import org.apache.camel.spi.UriEndpoint;
import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriPath;
import org.apache.camel.support.DefaultEndpoint;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Serve MQTT clients, and acknowledge their messages once they are on disk. */
@API(status = API.Status.STABLE)
@UriEndpoint(
    firstVersion = "0.1.0",
    scheme = "mqtt-server",
    title = "MQTT server",
    syntax = "mqtt-server:topic",
    category = {Category.IOT, Category.MESSAGING},
    headersClass = MqttHeaders.class)
public class MqttServerEndpoint extends DefaultEndpoint {
  private final MqttServerComponent server;

  @UriPath(
      description =
          "The topic filter to take messages from, or the topic to publish to. With none, a message is published to its header CamelMqttTopic.")
  private String topic = "";

  @UriParam(
      label = "producer",
      description = "The quality of service: 0, 1 or 2. By default, the header CamelMqttQoS, or 1.")
  private @Nullable Integer qos;

  @UriParam(
      label = "producer",
      description = "Whether to retain the message. By default, the header CamelMqttRetain.")
  private @Nullable Boolean retain;

  @UriParam(
      label = "producer",
      description = "Whether the message goes to subscribers only, and enters no route.")
  private boolean subscribersOnly;

  @UriParam(
      label = "producer",
      description =
          "Whether to keep the message as the server's own will for its topic, which is published when the server stops, or at the start after a crash. An empty body cancels it.")
  private boolean will;

  MqttServerEndpoint(String uri, MqttServerComponent server) {
    super(uri, server);
    this.server = server;
  }

  @Override
  public Consumer createConsumer(Processor processor) throws Exception {
    Optional<String> fault = Topics.faultOfFilter(topic);
    if (fault.isPresent()) {
      throw new SetupException("'" + topic + "' is no topic filter: " + fault.get() + ".");
    }
    MqttServerConsumer consumer = new MqttServerConsumer(this, processor);
    configureConsumer(consumer);
    return consumer;
  }

  @Override
  public Producer createProducer() {
    if (!topic.isEmpty() && !Topics.isName(topic)) {
      throw new SetupException("Cannot publish to '" + topic + "': a topic has no '+' or '#'.");
    }
    if (qos != null && (qos < 0 || qos > 2)) {
      throw new SetupException("Cannot publish with qos=" + qos + ": it is 0, 1 or 2.");
    }
    return new MqttServerProducer(this);
  }

  @Override
  public MqttServerComponent getComponent() {
    return server;
  }

  public String getTopic() {
    return topic;
  }

  public void setTopic(String topic) {
    this.topic = topic;
  }

  public @Nullable Integer getQos() {
    return qos;
  }

  public void setQos(@Nullable Integer qos) {
    this.qos = qos;
  }

  public @Nullable Boolean getRetain() {
    return retain;
  }

  public void setRetain(@Nullable Boolean retain) {
    this.retain = retain;
  }

  public boolean isSubscribersOnly() {
    return subscribersOnly;
  }

  public void setSubscribersOnly(boolean subscribersOnly) {
    this.subscribersOnly = subscribersOnly;
  }

  public boolean isWill() {
    return will;
  }

  public void setWill(boolean will) {
    this.will = will;
  }
}
