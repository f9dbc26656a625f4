package io.iotdbmqtt.console;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.console.api.Address;
import io.iotdbmqtt.console.watch.Health;
import io.iotdbmqtt.console.watch.PrometheusText;
import io.iotdbmqtt.console.web.HttpServer;
import io.iotdbmqtt.console.web.Resource;
import io.iotdbmqtt.console.web.Response;
import io.iotdbmqtt.console.web.Tokens;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.dispatch.Dispatcher;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Parts;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.apache.camel.CamelContext;
import org.apache.camel.health.HealthCheck;
import org.apiguardian.api.API;
import org.slf4j.LoggerFactory;

/**
 * Serves health, metrics, the page and its API on {@code http_port}. It closes with the other parts
 * of its Camel context, once the routes have stopped.
 */
@API(status = API.Status.INTERNAL)
public final class Console implements AutoCloseable {
  private final HttpServer http;
  private final Path data;
  private final Address address;

  /**
   * The former way to open the console.
   *
   * @deprecated use {@link Console#openForLauncher}
   */
  @Deprecated
  @API(status = API.Status.DEPRECATED)
  public static final class Loading {
    public Loading(Settings settings) {}

    public Address open(HomeSettings home, Bundle bundle) {
      return openForLauncher(bundle.context());
    }
  }

  /** Call it before the context starts, so that it answers while the embedded IoTDB starts. */
  public static Address openForLauncher(CamelContext context) {
    Dispatcher.of(context, Settings.of(context).get(MqttSettings.HANDLER_POOL_SIZE));
    return open(context, new LauncherMetrics(context));
  }

  /** For a host. If the console is open already, it stays as it is. */
  static Address open(CamelContext context) {
    return open(context, () -> "");
  }

  private static Address open(CamelContext context, Supplier<String> furtherMetrics) {
    // This locks the home, so console.json is ours to write.
    DeadLetters letters = DeadLetters.of(context);
    Monitoring monitoring = Monitoring.of(context);
    return Parts.get(context, Console.class, () -> new Console(monitoring, letters, furtherMetrics))
        .address;
  }

  private Console(Monitoring monitoring, DeadLetters letters, Supplier<String> furtherMetrics) {
    Settings settings = monitoring.parts.settings;
    Tokens tokens = new Tokens();
    data = settings.dataDirectory();
    http = new HttpServer(settings, tokens);
    try {
      serveHealth("/health/live", monitoring.health::live);
      serveHealth("/health/ready", monitoring.health::ready);
      serveMetrics(() -> PrometheusText.of(monitoring.metrics) + furtherMetrics.get());
      new ConsoleApi(monitoring, letters, tokens).addTo(http);
      address = new Address(http.listen(), tokens.ownerToken());
      address.publish(data);
    } catch (RuntimeException e) {
      http.close();
      throw e;
    }
    if (monitoring.parts.context.isStarted()) {
      // A host's log may be read by many, so the token stays out of it.
      LoggerFactory.getLogger(Console.class)
          .info("Console: {} ('iotdb-mqtt status' prints a link that logs in)", address.url("/"));
    }
  }

  private void serveHealth(String path, Supplier<Health.Report> check) {
    http.get(path, Resource.open(Resource.Speed.IMMEDIATE, request -> respond(check.get())));
  }

  private static Response respond(Health.Report report) {
    boolean up = report.status() == HealthCheck.State.UP;
    HttpResponseStatus status = up ? HttpResponseStatus.OK : HttpResponseStatus.SERVICE_UNAVAILABLE;
    return Response.json(status.code(), report);
  }

  private void serveMetrics(Supplier<String> text) {
    http.get(
        "/metrics",
        Resource.open(
            Resource.Speed.QUICK,
            request -> Response.text(PrometheusText.CONTENT_TYPE, text.get())));
  }

  @Override
  public void close() throws Exception {
    try (http) {
      Address.withdraw(data);
    }
  }
}
