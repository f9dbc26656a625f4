package io.iotdbmqtt.sparkplug;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import java.time.Duration;
import org.apache.camel.AsyncProducer;
import org.apache.camel.Exchange;
import org.apache.camel.Message;
import org.apache.camel.support.DefaultMessage;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks edge nodes to be born again: each at most once in an interval, and without waiting. */
final class RebirthRequester {
  private static final Logger LOG = LoggerFactory.getLogger(RebirthRequester.class);
  private static final int MAX_REMEMBERED_CHARACTERS = 8 << 20;

  private final AsyncProducer producer;
  private final SparkplugCounters counters;
  private final Cache<String, Boolean> asked;
  private final LogLimit failures = LogLimit.perMinute(1);

  RebirthRequester(AsyncProducer producer, Duration interval, SparkplugCounters counters) {
    this.counters = counters;
    this.producer = producer;
    asked =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(interval)
            .maximumWeight(MAX_REMEMBERED_CHARACTERS)
            .<String, Boolean>weigher((topic, unused) -> topic.length())
            .build();
  }

  void ask(NodeOrDevice node, Exchange cause) {
    String topic = "spBv1.0/" + node.group() + "/NCMD/" + node.node();
    if (asked.asMap().putIfAbsent(topic, true) != null) {
      return;
    }
    counters.rebirthRequests.increment();
    long now = System.currentTimeMillis();
    Payload.Builder command = Payload.newBuilder().setTimestamp(now);
    command
        .addMetricsBuilder()
        .setName("Node Control/Rebirth")
        .setTimestamp(now)
        .setDatatype(DataType.Boolean_VALUE)
        .setBooleanValue(true);
    // As part of the cause's way through the routes, it never waits for room that only they make.
    Exchange exchange = cause.copy();
    // It ends later than its cause, and maybe in another thread.
    exchange.getExchangeExtension().setUnitOfWork(null);
    Message request = new DefaultMessage(exchange);
    request.setHeader(MqttHeaders.OVERRIDE_TOPIC, topic);
    request.setBody(command.build().toByteArray());
    exchange.setMessage(request);
    producer.process(
        exchange,
        sync -> {
          Exception failure = exchange.getException();
          if (failure != null && failures.allows()) {
            LOG.warn(
                "No rebirth request went to {}: {}", Text.printable(topic), Text.cause(failure));
          }
        });
  }
}
