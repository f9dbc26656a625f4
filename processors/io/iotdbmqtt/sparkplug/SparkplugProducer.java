package io.iotdbmqtt.sparkplug;

import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.FormatProcessor;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.sparkplug.SequenceTracker.Missing;
import io.iotdbmqtt.support.DryRun;
import org.apache.camel.AsyncProducer;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.support.DefaultProducer;
import org.apache.camel.support.service.ServiceHelper;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a payload with its rows, and does a host application's duties: it asks for rebirths, and
 * publishes STATE.
 */
final class SparkplugProducer extends DefaultProducer {
  private final SparkplugReader reader;
  private final FormatOptions options;
  private final Model model;
  private final boolean rebirthOnGap;
  private final @Nullable AsyncProducer publisher;
  private final @Nullable RebirthRequester rebirths;
  private final @Nullable PrimaryHost host;
  private boolean hostStarted;

  SparkplugProducer(SparkplugEndpoint endpoint) throws Exception {
    super(endpoint);
    CamelContext context = endpoint.getCamelContext();
    boolean dry = DryRun.is(context);
    String rebirthTo = endpoint.getRebirthTo();
    publisher = rebirthTo == null ? null : context.getEndpoint(rebirthTo).createAsyncProducer();
    rebirths =
        publisher == null
            ? null
            : new RebirthRequester(
                publisher, endpoint.getRebirthInterval(), SparkplugCounters.of(context));
    // A trial sees one message alone, so it can know nothing of gaps.
    rebirthOnGap = endpoint.isRebirthOnGap() && !dry;
    String hostId = endpoint.getHostId();
    host = hostId.isEmpty() || dry ? null : PrimaryHost.of(context, hostId);
    options = FormatOptions.of(Settings.of(context));
    model = endpoint.getTable() == null ? Model.TREE : Model.TABLE;
    reader = new SparkplugReader(endpoint);
  }

  @Override
  public void process(Exchange exchange) throws InvalidPayloadException {
    Format format =
        new Format() {
          @Override
          public Model model() {
            return model;
          }

          @Override
          public void read(Payload payload, RowCollector rows) {
            handle(payload, rows, exchange);
          }
        };
    new FormatProcessor(format, options).process(exchange);
  }

  private void handle(Payload payload, RowCollector rows, Exchange exchange) {
    String[] levels = Topics.levels(payload.origin().topic());
    if (levels.length == 3 && levels[1].equals("STATE")) {
      if (host != null) {
        host.onState(levels[2], payload.bytes());
      }
      return;
    }
    SparkplugTopic topic = SparkplugTopic.parse(levels);
    if (topic.type() == SparkplugTopic.Type.CMD) {
      return;
    }
    Missing missing = reader.read(topic, payload, rows, exchange);
    if (rebirths != null
        && (missing == Missing.BIRTH || (missing == Missing.MESSAGES && rebirthOnGap))) {
      rebirths.ask(topic.source().edgeNode(), exchange);
    }
  }

  @Override
  protected void doStart() throws Exception {
    ServiceHelper.startService(publisher);
    if (host != null) {
      host.routeStarted();
      hostStarted = true;
    }
  }

  @Override
  protected void doStop() {
    if (host != null && hostStarted) {
      hostStarted = false;
      host.routeStopped();
    }
    ServiceHelper.stopService(publisher);
  }
}
