package io.iotdbmqtt.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.dispatch.FilterTree;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.MqttHeaders;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Rows;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.support.Diagnostics;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.camel.CamelContext;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.Exchange;
import org.apache.camel.Processor;
import org.apache.camel.Producer;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.impl.DefaultCamelContext;
import org.apache.camel.support.DefaultComponent;
import org.apache.camel.support.DefaultConsumer;
import org.apache.camel.support.DefaultEndpoint;
import org.apache.camel.support.DefaultProducer;
import org.apache.camel.support.PluginHelper;
import org.apache.camel.support.ResourceHelper;
import org.apache.tsfile.enums.TSDataType;

/** YAML routes in a plain Camel context, with no network and no IoTDB: a message in, lines out. */
public final class RouteHarness implements AutoCloseable {
  public static final Instant NOW = Instant.parse("2025-11-01T00:00:00Z");
  private static final Set<TSDataType> INFERRED =
      Set.of(TSDataType.DOUBLE, TSDataType.BOOLEAN, TSDataType.TEXT);

  private final CamelContext context = new DefaultCamelContext();
  private final Map<String, Consumer> consumers = new HashMap<>();
  private final List<String> lines = new ArrayList<>();
  private final List<String> published = new ArrayList<>();
  private byte[] lastPublished;
  private Exception failure;
  private int files;

  public RouteHarness(Path home) throws Exception {
    Settings.of(Map.of("time_zone", "UTC", StoreSettings.HOME.key(), home.toString()))
        .useIn(context);
    context.addComponent("mqtt-server", new Server());
    context.addRoutes(
        new RouteBuilder() {
          @Override
          public void configure() {
            from("direct:store").process(exchange -> store(exchange));
          }
        });
    context.start();
  }

  public CamelContext context() {
    return context;
  }

  public RouteHarness load(String yaml) throws Exception {
    PluginHelper.getRoutesLoader(context)
        .loadRoutes(ResourceHelper.fromString("routes" + files++ + ".yaml", yaml));
    return this;
  }

  public void unload(String routeId) throws Exception {
    context.getRouteController().stopRoute(routeId);
    context.removeRoute(routeId);
  }

  public List<String> send(String topic, String payload) {
    return send(topic, payload.getBytes(UTF_8), NOW);
  }

  /** A line for each point, each message that is published, and the dead letter. */
  public List<String> send(String topic, byte[] payload, Instant receivedAt) {
    lines.clear();
    published.clear();
    Consumer consumer = FilterTree.of(consumers).match(topic);
    if (consumer == null) {
      return List.of("no route");
    }
    long nanos = Publication.nanos(receivedAt);
    Delivery delivery =
        new Delivery(
            new Publication(
                topic,
                payload,
                1,
                false,
                "client1",
                "anna",
                nanos,
                false,
                0,
                PublishProperties.NONE),
            false);
    Exchange exchange = consumer.createExchange(false);
    delivery.attachTo(exchange);
    try {
      consumer.getProcessor().process(exchange);
    } catch (Exception e) {
      exchange.setException(e);
    }
    failure = exchange.getException();
    delivery.conclude(exchange);
    lines.addAll(published);
    delivery.refusal().ifPresent(reason -> lines.add("dead: " + reason));
    return List.copyOf(lines);
  }

  /** Those that stand, each with its advice. A route gives each kind of warning only once. */
  public List<String> warnings() {
    return Diagnostics.of(context).current().stream()
        .map(warning -> warning.detail() + " " + warning.advice())
        .toList();
  }

  /** What the last message's exchange failed with, if anything. */
  public Exception lastFailure() {
    return failure;
  }

  public byte[] lastPublished() {
    return lastPublished;
  }

  private void store(Exchange exchange) throws Exception {
    for (Row row : exchange.getMessage().getMandatoryBody(Rows.class)) {
      Instant time = Instant.ofEpochMilli(row.timeIn(TimeUnit.MILLISECONDS));
      for (int field = 0; field < row.shape().fields().size(); field++) {
        TSDataType type = row.type(field);
        if (type != null) {
          String value = type == TSDataType.BLOB ? row.textAt(field) : "" + row.valueAt(field);
          boolean looksTyped = type == TSDataType.TEXT && value.matches("[-0-9.e]+|true|false|");
          lines.add(
              "%s.%s  %s  %s%s"
                  .formatted(
                      target(row),
                      row.shape().fields().get(field),
                      time.equals(NOW) ? "now" : time,
                      value,
                      INFERRED.contains(type) && !looksTyped ? "" : " " + type));
        }
      }
    }
  }

  /** Of a table, with its tags in brackets and its attributes in parentheses. */
  private static String target(Row row) {
    Shape shape = row.shape();
    if (shape.model() == Model.TREE) {
      return shape.target();
    }
    String attributes = labels(row, shape.attributes(), shape.tags().size());
    return shape
        + "["
        + labels(row, shape.tags(), 0)
        + "]"
        + (attributes.isEmpty() ? "" : "(" + attributes + ")");
  }

  private static String labels(Row row, List<String> names, int first) {
    return IntStream.range(0, names.size())
        .mapToObj(i -> names.get(i) + "=" + row.label(first + i))
        .collect(Collectors.joining(","));
  }

  @Override
  public void close() {
    context.stop();
  }

  private final class Server extends DefaultComponent {
    @Override
    public boolean useRawUri() {
      return true;
    }

    @Override
    protected Endpoint createEndpoint(String uri, String path, Map<String, Object> parameters) {
      parameters.clear();
      return new ServerEndpoint(uri, this);
    }
  }

  private final class ServerEndpoint extends DefaultEndpoint {
    ServerEndpoint(String uri, Server server) {
      super(uri, server);
    }

    @Override
    public Producer createProducer() {
      return new DefaultProducer(this) {
        @Override
        public void process(Exchange exchange) {
          lastPublished = exchange.getMessage().getBody(byte[].class);
          String text = new String(lastPublished, UTF_8);
          published.add(
              "published to "
                  + exchange.getMessage().getHeader(MqttHeaders.OVERRIDE_TOPIC)
                  + (text.startsWith("{") ? ": " + text : ""));
        }
      };
    }

    @Override
    public Consumer createConsumer(Processor processor) {
      String filter = getEndpointUri().substring("mqtt-server:".length());
      return new DefaultConsumer(this, processor) {
        @Override
        protected void doStart() throws Exception {
          super.doStart();
          if (consumers.putIfAbsent(filter, this) != null) {
            throw new IllegalStateException("Two routes have the filter " + filter);
          }
        }

        @Override
        protected void doStop() throws Exception {
          consumers.remove(filter, this);
          super.doStop();
        }
      };
    }
  }
}
