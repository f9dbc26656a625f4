package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.RowsLetter;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.camel.AsyncProducer;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.RuntimeCamelException;
import org.apache.camel.support.DefaultExchange;

/** Takes a replayed {@link RowsLetter} straight to its writer. */
final class RowsReplay implements Destination {
  private final CamelContext context;

  /** One for each writer. */
  private final Map<String, AsyncProducer> producers = new ConcurrentHashMap<>();

  RowsReplay(CamelContext context) {
    this.context = context;
  }

  @Override
  public String filter() {
    return RowsLetter.TOPIC_PREFIX + "#";
  }

  @Override
  public String routeId() {
    return "replayed-rows";
  }

  @Override
  public boolean isOpen() {
    return true;
  }

  @Override
  public void deliver(Delivery delivery, Consumer<Exchange> done) {
    Exchange exchange = new DefaultExchange(context);
    delivery.attachTo(exchange);
    try {
      producers
          .computeIfAbsent(RowsLetter.writerScheme(delivery.publication()), this::startProducer)
          .process(exchange, doneSync -> done.accept(exchange));
    } catch (RuntimeException e) {
      exchange.setException(e);
      done.accept(exchange);
    }
  }

  private AsyncProducer startProducer(String scheme) {
    try {
      AsyncProducer producer = context.getEndpoint(scheme + ":replay").createAsyncProducer();
      producer.start();
      return producer;
    } catch (Exception e) {
      throw RuntimeCamelException.wrapRuntimeException(e);
    }
  }
}
