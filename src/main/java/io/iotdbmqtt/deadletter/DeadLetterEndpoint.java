package io.iotdbmqtt.deadletter;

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

/** Keep a message, with the reason, in the dead letters of iotdb-mqtt. */
@UriEndpoint(
    firstVersion = "0.1.0",
    scheme = "dead-letter",
    title = "Dead letter",
    syntax = "dead-letter:name",
    producerOnly = true,
    remote = false,
    category = Category.IOT)
@API(status = API.Status.STABLE)
public class DeadLetterEndpoint extends DefaultEndpoint {
  @UriPath(description = "Any name, for the reader of the route.")
  private String name = "";

  @UriParam(description = "The reason. By default, that of the failure which is being handled.")
  private @Nullable String reason;

  DeadLetterEndpoint(String uri, DeadLetterComponent component) {
    super(uri, component);
  }

  @Override
  public Producer createProducer() {
    return new DeadLetterProducer(this);
  }

  @Override
  public Consumer createConsumer(Processor processor) {
    throw new UnsupportedOperationException("A route cannot start from dead-letter:");
  }

  public String getName() {
    return name;
  }

  public void setName(String name) {
    this.name = name;
  }

  public @Nullable String getReason() {
    return reason;
  }

  public void setReason(@Nullable String reason) {
    this.reason = reason;
  }
}
