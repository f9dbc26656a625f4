package io.iotdbmqtt.trial;

import io.iotdbmqtt.deadletter.DeadLetterComponent;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.rows.Model;
import java.util.Map;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.Exchange;
import org.apache.camel.PollingConsumer;
import org.apache.camel.Processor;
import org.apache.camel.Producer;
import org.apache.camel.support.DefaultComponent;
import org.apache.camel.support.DefaultConsumer;
import org.apache.camel.support.DefaultEndpoint;
import org.apache.camel.support.DefaultProducer;
import org.apache.camel.support.ProcessorPollingConsumer;

/** A component of any scheme that takes any option, and tells the recorder in place of acting. */
final class RecordingComponent extends DefaultComponent {
  static final String SERVER = "mqtt-server";

  private final TrialRecorder recorder;

  RecordingComponent(TrialRecorder recorder) {
    this.recorder = recorder;
  }

  @Override
  protected Endpoint createEndpoint(String uri, String remaining, Map<String, Object> parameters) {
    parameters.clear();
    return new RecordingEndpoint(uri, remaining);
  }

  private final class RecordingEndpoint extends DefaultEndpoint {
    private final String scheme;
    private final String path;

    RecordingEndpoint(String uri, String path) {
      super(uri, RecordingComponent.this);
      scheme = uri.split("[:?]", 2)[0];
      this.path = path;
    }

    @Override
    public Producer createProducer() throws Exception {
      Processor action =
          switch (scheme) {
            case "iotdb-tree" -> exchange -> recorder.write(exchange, Model.TREE);
            case "iotdb-table" -> exchange -> recorder.write(exchange, Model.TABLE);
            case "dead-letter" -> recorder.refusing(realDeadLetter());
            case SERVER -> exchange -> recorder.holdBack(SERVER + ":" + topic(exchange), exchange);
            default -> exchange -> recorder.holdBack(getEndpointUri(), exchange);
          };
      return new DefaultProducer(this) {
        @Override
        public void process(Exchange exchange) throws Exception {
          action.process(exchange);
        }
      };
    }

    private Object topic(Exchange exchange) {
      Object override = exchange.getMessage().removeHeader(MqttHeaders.OVERRIDE_TOPIC);
      if (override != null) {
        return override;
      }
      return path.isEmpty() ? Origin.of(exchange).topic() : path;
    }

    private Producer realDeadLetter() throws Exception {
      DeadLetterComponent real = new DeadLetterComponent();
      real.setCamelContext(getCamelContext());
      real.init();
      return real.createEndpoint(getEndpointUri()).createProducer();
    }

    @Override
    public Consumer createConsumer(Processor processor) {
      DefaultConsumer consumer = new DefaultConsumer(this, processor);
      if (scheme.equals(SERVER)) {
        recorder.listen(path, consumer);
      }
      return consumer;
    }

    /** Answers at once, with no body. */
    @Override
    public PollingConsumer createPollingConsumer() {
      return new ProcessorPollingConsumer(
          this, exchange -> recorder.holdBack(getEndpointUri(), exchange));
    }
  }
}
