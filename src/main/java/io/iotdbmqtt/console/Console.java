package io.iotdbmqtt.console;

import com.google.common.base.Suppliers;
import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.console.api.Address;
import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.watch.Health;
import io.iotdbmqtt.console.watch.Metrics;
import io.iotdbmqtt.console.watch.Monitor;
import io.iotdbmqtt.console.watch.Sources;
import io.iotdbmqtt.console.web.Access;
import io.iotdbmqtt.console.web.WebServer;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Threads;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.RoutingContext;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.camel.component.micrometer.MicrometerConstants;
import org.apache.camel.health.HealthCheck;

/**
 * Health, metrics, the page and its API for one bundle. It answers from before the bundle starts
 * until its routes have stopped, and closes with the bundle's other parts.
 */
public final class Console implements AutoCloseable {
  private final WebServer web;
  private final Path data;
  private final Address address;
  private final Thread ticker;

  /** Loads the HTTP libraries on a thread of its own, while the caller prepares Camel. */
  public static final class Loading {
    private final CompletableFuture<WebServer> web;

    public Loading(Settings settings) {
      web =
          CompletableFuture.supplyAsync(
              () -> new WebServer(settings), work -> Threads.start("http-start", work::run));
    }

    /** Call it once the bundle is prepared, and so has the home, and before it starts. */
    public Address open(HomeSettings home, Bundle bundle) {
      Sources sources = new Sources(bundle);
      WebServer loaded = web.join();
      return Parts.get(bundle.context(), Console.class, () -> new Console(loaded, home, sources))
          .address;
    }
  }

  private Console(WebServer web, HomeSettings home, Sources sources) {
    this.web = web;
    data = sources.settings.dataDirectory();
    Monitor monitor = new Monitor(sources);
    Access access = new Access();
    serveHealth(new Health(sources, monitor));
    serveMetrics(sources, monitor);
    new Api(sources, monitor, access, new Trials(home, sources)).addTo(web);
    address = new Address(web.listen(), access.ownerToken());
    address.publish(data);
    ticker =
        Threads.start(
            "monitor",
            () -> {
              while (true) {
                Thread.sleep(Monitor.TICK.toMillis());
                monitor.tick();
              }
            });
  }

  private void serveHealth(Health health) {
    readable("/health/live").handler(call -> reply(call, health.live()));
    readable("/health/ready").handler(call -> reply(call, health.ready()));
  }

  private static void reply(RoutingContext call, Health.Report report) {
    boolean up = report.status() == HealthCheck.State.UP;
    HttpResponseStatus status = up ? HttpResponseStatus.OK : HttpResponseStatus.SERVICE_UNAVAILABLE;
    WebServer.reply(call, status.code(), ApiJson.write(report));
  }

  /** Micrometer loads with the first scrape, or for the first route with a micrometer: step. */
  private void serveMetrics(Sources sources, Monitor monitor) {
    Supplier<Metrics> metrics = Suppliers.memoize(() -> new Metrics(sources, monitor));
    Supplier<Object> registry = () -> metrics.get().registry();
    sources
        .context
        .getRegistry()
        .bind(MicrometerConstants.METRICS_REGISTRY_NAME, MeterRegistry.class, registry);
    web.serveBriefly(readable("/metrics"), Metrics.CONTENT_TYPE, call -> metrics.get().scrape());
  }

  private Route readable(String path) {
    return web.router().route(path).method(HttpMethod.GET).method(HttpMethod.HEAD);
  }

  @Override
  public void close() throws Exception {
    Threads.stop(ticker);
    try (web) {
      Address.withdraw(data);
    }
  }
}
