package io.iotdbmqtt.server;

import io.iotdbmqtt.dispatch.Destination;
import io.iotdbmqtt.dispatch.RouteTable;
import io.iotdbmqtt.message.Delivery;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.camel.AsyncCallback;
import org.apache.camel.CamelExchangeException;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangePropertyKey;
import org.apache.camel.Processor;
import org.apache.camel.ShutdownRunningTask;
import org.apache.camel.Suspendable;
import org.apache.camel.spi.ShutdownAware;
import org.apache.camel.support.DefaultConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Starts one exchange for each message that its filter wins. While it is suspended or stopped it
 * keeps its filter, so its messages wait for it, and those in flight reach the writers.
 */
final class MqttServerConsumer extends DefaultConsumer
    implements Destination, Suspendable, ShutdownAware {
  private final MqttServerEndpoint endpoint;
  private @Nullable RouteTable table;
  private @Nullable RouteLifecycle lifecycle;

  /** For the dispatcher's thread. */
  private boolean endsInWriter;

  private int analysedAt = -1;

  MqttServerConsumer(MqttServerEndpoint endpoint, Processor processor) {
    super(endpoint, processor);
    this.endpoint = endpoint;
  }

  @Override
  protected void doStart() throws Exception {
    super.doStart();
    table = endpoint.getComponent().open().routes();
    lifecycle = RouteLifecycle.of(endpoint.getCamelContext(), table);
    table.add(this);
  }

  @Override
  protected void doStop() throws Exception {
    // One that was made by hand belongs to no route, so nothing else would free its filter.
    if (table != null && getRoute() == null) {
      table.remove(this);
    }
    super.doStop();
  }

  @Override
  public boolean endsInWriter() {
    int changes = lifecycle == null ? analysedAt : lifecycle.changes();
    if (changes != analysedAt) {
      analysedAt = changes;
      endsInWriter = RouteAnalysis.endsInWriter(getRoute());
    }
    return endsInWriter;
  }

  @Override
  public boolean awaitsStoppedRoute(Delivery delivery) {
    Throwable failure = delivery.lastFailure();
    // By name, because a host need not have camel-direct.
    return failure instanceof CamelExchangeException refused
        && failure.getClass().getSimpleName().equals("DirectConsumerNotAvailableException")
        && refused.getExchange().getProperty(ExchangePropertyKey.FAILURE_ENDPOINT)
            instanceof String uri
        && RouteAnalysis.consumerOf(endpoint.getCamelContext(), uri).isPresent();
  }

  @Override
  public String filter() {
    return endpoint.getTopic();
  }

  @Override
  public String routeId() {
    return Objects.requireNonNullElse(getRouteId(), "");
  }

  @Override
  public boolean isOpen() {
    return isStarted();
  }

  @Override
  public void deliver(Delivery delivery, Consumer<Exchange> done) {
    Exchange exchange = createExchange(false);
    delivery.attachTo(exchange);
    Ending ending = new Ending(exchange, done);
    try {
      getAsyncProcessor().process(exchange, ending);
    } catch (RuntimeException | Error escaped) {
      // Camel lets an Error through, which would end our thread at the same message on each start.
      exchange.setException(escaped);
      ending.done(true);
    }
  }

  private final class Ending implements AsyncCallback {
    private final Exchange exchange;
    private final Consumer<Exchange> done;
    private boolean ended;

    Ending(Exchange exchange, Consumer<Exchange> done) {
      this.exchange = exchange;
      this.done = done;
    }

    @Override
    public void done(boolean doneSync) {
      if (!ended) {
        ended = true;
        done.accept(exchange);
        releaseExchange(exchange, false);
      }
    }
  }

  @Override
  public boolean deferShutdown(ShutdownRunningTask running) {
    return false;
  }

  @Override
  public int getPendingExchangesSize() {
    return 0;
  }

  @Override
  public void prepareShutdown(boolean suspendOnly, boolean forced) {}
}
