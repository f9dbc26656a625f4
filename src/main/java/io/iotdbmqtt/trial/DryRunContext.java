package io.iotdbmqtt.trial;

import io.iotdbmqtt.app.HomeCamel;
import io.iotdbmqtt.format.PayloadWarningReporter;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Threads;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.camel.CamelContext;
import org.apache.camel.Component;
import org.apache.camel.Endpoint;
import org.apache.camel.Exchange;
import org.apache.camel.main.BaseMainSupport;
import org.apache.camel.main.MainListenerSupport;
import org.apache.camel.model.ModelCamelContext;
import org.apache.camel.model.ProcessorDefinitionHelper;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.model.ToDynamicDefinition;
import org.apache.camel.processor.aggregate.MemoryAggregationRepository;
import org.apache.camel.spi.AggregationRepository;
import org.apache.camel.spi.ComponentResolver;
import org.apache.camel.spi.IdempotentRepository;
import org.apache.camel.spi.Registry;
import org.apache.camel.support.DefaultConsumer;
import org.apache.camel.support.processor.idempotent.MemoryIdempotentRepository;
import org.jspecify.annotations.Nullable;

/** A home's routes in a context that lives for one message, and has no way out. */
final class DryRunContext {
  private static final int TIMEOUT_SECONDS = 30;

  /** The other keys of Camel configure servers, exporters and the components that are replaced. */
  private static final Pattern HARMLESS_KEYS =
      Pattern.compile(
          "(?i)camel\\.(beans|variable|global-?options|dataformat|language|route-?template"
              + "|threadpool|component\\.("
              + String.join("|", DryRunComponents.REAL)
              + "))[.\\[].*");

  private final Delivery delivery;
  private final TrialRecorder recorder;
  private final HomeCamel camel;

  DryRunContext(
      HomeSettings home, Settings settings, Publication message, @Nullable CamelContext live) {
    delivery = new Delivery(message, false);
    recorder = new TrialRecorder(delivery);
    camel = new HomeCamel(home, settings);
    Properties keys = new Properties();
    keys.putAll(home.camelKeys());
    keys.keySet().removeIf(key -> !HARMLESS_KEYS.matcher(key.toString()).matches());
    camel.setOverrideProperties(keys);
    camel
        .configure()
        .withName("iotdb-mqtt-try")
        .withAutoConfigurationEnvironmentVariablesEnabled(false)
        .withAutoConfigurationSystemPropertiesEnabled(false);
    camel.addMainListener(
        new MainListenerSupport() {
          @Override
          public void beforeInitialize(BaseMainSupport main) {
            CamelContext context = main.getCamelContext();
            DryRun.mark(context, live);
            context
                .getCamelContextExtension()
                .addContextPlugin(ComponentResolver.class, new DryRunComponents(recorder));
          }
        });
  }

  Outcome run(Consumer<CamelContext> routeLoader) throws Exception {
    String route;
    PayloadWarningReporter reports;
    try {
      camel.init();
      CamelContext context = camel.getCamelContext();
      routeLoader.accept(context);
      dropRoutesWithOwnSource((ModelCamelContext) context);
      keepComputedUrisWhole((ModelCamelContext) context);
      replaceBeansWithOutsideEffect(context);
      camel.start();
      reports = PayloadWarningReporter.of(context);
      route = deliver();
    } finally {
      // It waits for what the message has set off in other threads, such as a wire tap.
      camel.stop();
      if (camel.getCamelContext() != null) {
        camel.getCamelContext().stop();
      }
    }
    List<Row> rows = recorder.rows();
    return new Outcome(
        route,
        rows,
        delivery.refusal().orElse(null),
        recorder.sends(),
        Outcome.texts(reports.trialWarnings(), rows),
        reports.skippedRecords());
  }

  private @Nullable String deliver() throws InterruptedException {
    String topic = delivery.publication().topic();
    DefaultConsumer consumer = recorder.consumerOf(topic);
    if (consumer == null) {
      delivery.refuse("No route takes the topic " + topic);
      return null;
    }
    Exchange exchange = consumer.createExchange(false);
    delivery.attachTo(exchange);
    CountDownLatch ended = new CountDownLatch(1);
    Thread thread =
        Threads.start(
            "try",
            () -> {
              try {
                consumer.getAsyncProcessor().process(exchange, sync -> ended.countDown());
              } catch (VirtualMachineError e) {
                exchange.setException(e);
                ended.countDown();
              }
            });
    if (ended.await(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
      delivery.conclude(exchange);
    } else {
      delivery.refuse("The route did not end within " + TIMEOUT_SECONDS + " s");
      thread.interrupt();
    }
    return consumer.getRouteId();
  }

  /** No message can reach them, and their policies may expect the real endpoint. */
  private static void dropRoutesWithOwnSource(ModelCamelContext context) throws Exception {
    for (RouteDefinition route : List.copyOf(context.getRouteDefinitions())) {
      String scheme = route.getInput().getEndpointUri().split(":", 2)[0];
      if (!scheme.contains("{{")
          && !scheme.equals(RecordingComponent.SERVER)
          && !scheme.equals("direct")) {
        context.removeRouteDefinition(route);
      }
    }
  }

  /** Camel would move the computed part into a header that only the real component knows. */
  private static void keepComputedUrisWhole(ModelCamelContext context) {
    for (RouteDefinition route : context.getRouteDefinitions()) {
      ProcessorDefinitionHelper.filterTypeInOutputs(route.getOutputs(), ToDynamicDefinition.class)
          .forEach(step -> step.setAllowOptimisedComponents("false"));
    }
  }

  private void replaceBeansWithOutsideEffect(CamelContext context) {
    Registry beans = context.getRegistry();
    replace(beans, Component.class, () -> new RecordingComponent(recorder));
    replace(beans, IdempotentRepository.class, MemoryIdempotentRepository::new);
    replace(beans, AggregationRepository.class, MemoryAggregationRepository::new);
    for (String name : beans.findByTypeWithName(Endpoint.class).keySet()) {
      beans.unbind(name);
      beans.bind(name, context.getEndpoint("ref:" + name));
    }
  }

  private static <T> void replace(Registry beans, Class<T> type, Supplier<T> harmless) {
    for (String name : beans.findByTypeWithName(type).keySet()) {
      beans.unbind(name);
      beans.bind(name, harmless.get());
    }
  }
}
